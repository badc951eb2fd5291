// Chooses the span to catch up on. A visit or a day goes into the address as times, which mean the same to all.

import { byId, html, show } from "../../shared/dom.js";
import { dayAndClock } from "../../shared/format.js";
import { live, onUpdate } from "../live.js";
import { go, inAddress, onMove, ONLY_NOW, place } from "../place.js";
import { linkToView } from "../views.js";
import { inField, isComplete } from "./span.js";
import { lastVisit, missedSince } from "./visit.js";

const HOURS = { 1: "Last hour", 6: "6 hours", 24: "24 hours", all: "All" };
const dayField = byId("day");
const dayOf = (time) => inField(time).slice(0, 10);

function spanOfDay(day) {
  const start = new Date(`${day}T00:00`);
  return { since: inAddress(start), until: inAddress(start.setDate(start.getDate() + 1)) };
}

function chosenDay() {
  const day = place.since && dayOf(place.since);
  return day && Object.entries(spanOfDay(day)).every(([name, time]) => place[name] === time) ? day : "";
}

const choice = (name, span, isChosen) =>
  html("a.choice", { href: linkToView("catchup", span), "aria-current": isChosen && "true" }, name);

function visitChoice() {
  const [name, since] = ["Since my last visit", lastVisit()];
  if (since) return choice(name, { since }, place.since === since && !place.until);
  return html("a.choice", { "aria-disabled": "true", title: "This is your first visit." }, name);
}

function draw() {
  const archive = live.status?.archive;
  byId("spans").hidden = place.view !== "catchup" || !archive;
  show(
    byId("span-links"),
    visitChoice(),
    Object.entries(HOURS).map(([hours, name]) =>
      choice(name, { hours }, hours === place.hours && !place.since && !place.until),
    ),
  );
  dayField.classList.toggle("chosen", Boolean(chosenDay()));
  // Setting a limit, even to what it was, clears a date that is half typed.
  if (archive?.since && document.activeElement !== dayField)
    Object.assign(dayField, { min: dayOf(archive.since), max: dayOf(archive.until) });

  const since = archive && place.view === "stories" && !place.at && !place.q && missedSince();
  show(
    byId("missed"),
    since &&
      html(
        "a",
        { href: linkToView("catchup", { ...ONLY_NOW, since }) },
        `See what you missed since ${dayAndClock(since)} →`,
      ),
  );
}

export function setUpSpanChoices() {
  const fillDay = () => dayField.value !== chosenDay() && (dayField.value = chosenDay());
  dayField.addEventListener("change", () => {
    if (isComplete(dayField.value)) go(linkToView("catchup", spanOfDay(dayField.value)));
  });
  onMove(fillDay);
  onMove(draw);
  onUpdate(draw);
  fillDay();
}
