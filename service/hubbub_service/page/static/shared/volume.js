// Draws a story's posts over time.

import { html, svg } from "./dom.js";
import { counted, dayAndClock, duration } from "./format.js";

const MIN_BARS = 12;
const CHART_BARS = 60;

/** Regroups a volume into at most `maxBars` bars, of which the last holds `until`, or else the last post. */
function regroup({ start, step_seconds: seconds, counts }, until, maxBars) {
  const [first, step] = [Date.parse(start), seconds * 1000];
  const steps = Math.max(counts.length, until ? Math.floor((Date.parse(until) - first) / step) + 1 : 0);
  const joined = Math.ceil(steps / maxBars);
  const used = Math.ceil(steps / joined);
  const empty = Math.max(0, MIN_BARS - used);
  const bars = new Array(empty + used).fill(0);
  counts.forEach((count, index) => {
    bars[empty + Math.floor(index / joined)] += count;
  });
  return { bars, step: joined * step, start: first - empty * joined * step };
}

/** `describe` gives a bar's tooltip from its index. */
export function barChart(bars, label, describe) {
  const peak = Math.max(1e-9, ...bars);
  const rectangles = bars.map((count, index) => {
    const height = count ? Math.max(6, (100 * count) / peak) : 3;
    const box = { x: index + 0.12, width: 0.76, y: 100 - height, height };
    return svg(count ? "rect" : "rect.none", box, describe && svg("title", describe(index)));
  });
  const frame = { viewBox: `0 0 ${bars.length} 100`, preserveAspectRatio: "none" };
  return svg("svg.bars", { ...frame, role: "img", "aria-label": label }, rectangles);
}

export function volumeChart(volume, until) {
  const { bars, start, step } = regroup(volume, until, CHART_BARS);
  const at = (index) => dayAndClock(start + index * step);
  const peak = `Peak: ${counted(Math.max(...bars), "post")} in ${duration(step / 1000)}`;
  return html(
    "figure.volume",
    barChart(bars, `Posts over time. ${peak}`, (index) => `${at(index)}: ${counted(bars[index], "post")}`),
    html("figcaption", html("span", at(0)), html("span", peak), html("span", at(bars.length))),
  );
}
