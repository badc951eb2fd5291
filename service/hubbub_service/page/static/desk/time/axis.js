// The axis above the list. Its slider takes the list back to a moment.

import { MINUTE, tickLabels, ticks } from "../../shared/axis.js";
import { byId, html, show } from "../../shared/dom.js";
import { fullTime, period } from "../../shared/format.js";
import { archiveError, explainError } from "../pages.js";
import { go, timeParam, linkTo, onNavigate, params } from "../params.js";
import { axisSpan, fieldValue, hasWholeYear, streamTime } from "./span.js";

// The archive has a list for every two minutes.
const STEP = 2 * MINUTE;
const DEBOUNCE_MS = 150;
const LABEL_PIXELS = 75;
const [axis, slider, field] = ["axis", "slider", "moment"].map(byId);
let [span, slideTimer] = [null, null];

function caption() {
  if (params.at) return [html("strong", "The list at")];
  const error = archiveError();
  return [
    html(
      "strong",
      params.view === "catchup"
        ? period(span.start, Math.min(span.end - 1, streamTime()))
        : "When each story ran",
    ),
    html("span.note", error ? explainError(error)[0] : "Drag to go back"),
  ];
}

/** Returns its span and its ticks, which the rows under it share. */
export function drawAxis(stories) {
  axis.hidden = !stories.length && !params.at;
  // The scale must not move under a slider that is being dragged.
  if (!slideTimer) span = axisSpan(stories);
  const marks = ticks(span, Math.max(3, slider.clientWidth / LABEL_PIXELS));
  show(byId("ticks"), tickLabels(marks));
  show(byId("axis-caption"), caption());
  show(
    byId("axis-leave"),
    params.at &&
      html(
        "a",
        { href: linkTo({ at: "", story: "" }) },
        params.view === "catchup" ? "Back to Catch up" : "Back to now",
      ),
  );
  axis.classList.toggle("past", Boolean(params.at));
  field.hidden = !params.at;
  slider.disabled = Boolean(archiveError());
  if (!slideTimer) {
    slider.max = Math.ceil((span.end - span.start) / STEP);
    slider.value = params.at ? Math.round((Date.parse(params.at) - span.start) / STEP) : slider.max;
    slider.ariaValueText = fullTime(params.at || Math.min(span.end, streamTime()));
  }
  return { span, marks };
}

/** Back leaves the past in one step, however many moments were tried. */
const goTo = (at) => go(linkTo({ at, story: "" }), { replace: Boolean(params.at && at) });

function slide() {
  const time = Math.min(span.end, span.start + slider.value * STEP);
  field.value = fieldValue(time);
  clearTimeout(slideTimer);
  slideTimer = setTimeout(() => {
    slideTimer = null;
    goTo(time < streamTime() ? timeParam(time) : "");
  }, DEBOUNCE_MS);
}

function fillField() {
  if (params.at && field.value !== fieldValue(params.at)) field.value = fieldValue(params.at);
}

export function setUpAxis() {
  slider.addEventListener("input", slide);
  field.addEventListener("change", () => hasWholeYear(field.value) && goTo(timeParam(field.value)));
  onNavigate(fillField);
  fillField();
}
