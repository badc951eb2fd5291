// The axis above the list. Its slider takes the list back to a moment.

import { MINUTE, tickLabels, ticks } from "../../shared/axis.js";
import { byId, html, show } from "../../shared/dom.js";
import { fullTime, period } from "../../shared/format.js";
import { archiveError, inWords } from "../pages.js";
import { go, inAddress, linkTo, onMove, place } from "../place.js";
import { axisSpan, inField, isComplete, streamTime } from "./span.js";

// The archive has a list for every two minutes.
const STEP = 2 * MINUTE;
const SETTLE_MS = 150;
const LABEL_PIXELS = 75;
const [axis, slider, field] = ["axis", "slider", "moment"].map(byId);
let [span, settling] = [null, null];

function caption() {
  if (place.at) return [html("strong", "The list at")];
  const error = archiveError();
  return [
    html(
      "strong",
      place.view === "catchup"
        ? period(span.start, Math.min(span.end - 1, streamTime()))
        : "When each story ran",
    ),
    html("span.note", error ? inWords(error)[0] : "Drag to go back"),
  ];
}

/** Returns its span and its ticks, which the rows under it share. */
export function drawAxis(stories) {
  axis.hidden = !stories.length && !place.at;
  // The scale must not move under a slider that is being dragged.
  if (!settling) span = axisSpan(stories);
  const marks = ticks(span, Math.max(3, slider.clientWidth / LABEL_PIXELS));
  show(byId("ticks"), tickLabels(marks));
  show(byId("axis-caption"), caption());
  show(
    byId("axis-leave"),
    place.at &&
      html(
        "a",
        { href: linkTo({ at: "", story: "" }) },
        place.view === "catchup" ? "Back to Catch up" : "Back to now",
      ),
  );
  axis.classList.toggle("past", Boolean(place.at));
  field.hidden = !place.at;
  slider.disabled = Boolean(archiveError());
  if (!settling) {
    slider.max = Math.ceil((span.end - span.start) / STEP);
    slider.value = place.at ? Math.round((Date.parse(place.at) - span.start) / STEP) : slider.max;
    slider.ariaValueText = fullTime(place.at || Math.min(span.end, streamTime()));
  }
  return { span, marks };
}

/** Back leaves the past in one step, however many moments were tried. */
const goTo = (at) => go(linkTo({ at, story: "" }), { replace: Boolean(place.at && at) });

function slide() {
  const time = Math.min(span.end, span.start + slider.value * STEP);
  field.value = inField(time);
  clearTimeout(settling);
  settling = setTimeout(() => {
    settling = null;
    goTo(time < streamTime() ? inAddress(time) : "");
  }, SETTLE_MS);
}

function fillField() {
  if (place.at && field.value !== inField(place.at)) field.value = inField(place.at);
}

export function setUpAxis() {
  slider.addEventListener("input", slide);
  field.addEventListener("change", () => isComplete(field.value) && goTo(inAddress(field.value)));
  onMove(fillField);
  fillField();
}
