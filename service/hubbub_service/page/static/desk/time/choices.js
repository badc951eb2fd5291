// Chooses the span to catch up on. The address holds exact times, so a link means the same in any zone.

import { byId, html, show } from "../../shared/dom.js";
import { dayAndClock } from "../../shared/format.js";
import { live, onUpdate } from "../live.js";
import { go, timeParam, onNavigate, LIVE_ONLY, params } from "../params.js";
import { linkToView } from "../views.js";
import { fieldValue, hasWholeYear } from "./span.js";
import { lastVisit, missedSince } from "./visit.js";

const HOURS = { 1: "Last hour", 6: "6 hours", 24: "24 hours", all: "All" };
const dayField = byId("day");
const dayOf = (time) => fieldValue(time).slice(0, 10);

function spanOfDay(day) {
  const start = new Date(`${day}T00:00`);
  return { since: timeParam(start), until: timeParam(start.setDate(start.getDate() + 1)) };
}

function chosenDay() {
  const day = params.since && dayOf(params.since);
  return day && Object.entries(spanOfDay(day)).every(([name, time]) => params[name] === time) ? day : "";
}

const choice = (name, span, isChosen) =>
  html("a.choice", { href: linkToView("catchup", span), "aria-current": isChosen && "true" }, name);

function visitChoice() {
  const [name, since] = ["Since my last visit", lastVisit()];
  if (since) return choice(name, { since }, params.since === since && !params.until);
  return html("a.choice", { "aria-disabled": "true", title: "This is your first visit." }, name);
}

function draw() {
  const archive = live.status?.archive;
  byId("spans").hidden = params.view !== "catchup" || !archive;
  show(
    byId("span-links"),
    visitChoice(),
    Object.entries(HOURS).map(([hours, name]) =>
      choice(name, { hours }, hours === params.hours && !params.since && !params.until),
    ),
  );
  dayField.classList.toggle("chosen", Boolean(chosenDay()));
  // Setting a limit, even to what it was, clears a date that is half typed.
  if (archive?.since && document.activeElement !== dayField)
    Object.assign(dayField, { min: dayOf(archive.since), max: dayOf(archive.until) });

  const since = archive && params.view === "stories" && !params.at && !params.q && missedSince();
  show(
    byId("missed"),
    since &&
      html(
        "a",
        { href: linkToView("catchup", { ...LIVE_ONLY, since }) },
        `See what you missed since ${dayAndClock(since)} →`,
      ),
  );
}

export function setUpSpanChoices() {
  const fillDay = () => dayField.value !== chosenDay() && (dayField.value = chosenDay());
  dayField.addEventListener("change", () => {
    if (hasWholeYear(dayField.value)) go(linkToView("catchup", spanOfDay(dayField.value)));
  });
  onNavigate(fillDay);
  onNavigate(draw);
  onUpdate(draw);
  fillDay();
}
