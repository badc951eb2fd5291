// An axis of time, and stories' posts along it. A span is `{ start, end }`, in milliseconds.

import { svg } from "./dom.js";
import { clock, day } from "./format.js";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const BINS = 96;
const TICK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720].map((minutes) => minutes * MINUTE);

/** Round times of the reader's own zone, each with its `label` and how many `percent` along it lies. */
export function ticks({ start, end }, maxTicks) {
  const minStep = (end - start) / maxTicks;
  const step = TICK_STEPS.find((each) => each >= minStep) ?? Math.ceil(minStep / DAY) * DAY;
  const offset = new Date(start).getTimezoneOffset() * MINUTE;
  const first = Math.ceil((start - offset) / step) * step + offset;
  return Array.from({ length: Math.ceil((end - first) / step) }, (_, index) => {
    const time = first + index * step;
    // Adding an hour keeps the date right across a change to or from summer time.
    const label = (time - offset) % DAY ? clock(time) : day(time + HOUR);
    return { percent: (100 * (time - start)) / (end - start), label };
  });
}

export const tickLabels = (marks) =>
  marks
    .filter(({ percent }) => percent < 96)
    .map(({ percent, label }) =>
      svg("text", { x: `${percent}%`, y: 14, "text-anchor": percent > 3 && "middle" }, label),
    );

/** A drawing for each story. Peaks are compressed, so that small stories still show beside the largest. */
export function sparklines(stories, span, marks) {
  const volumes = stories.map(({ volume }) => binned(volume, span));
  const highest = Math.max(...volumes.map((bins) => Math.max(...bins)));
  const grid = marks.map(({ percent }) => `M${percent} 0V100`).join("");
  return volumes.map((bins) =>
    svg(
      "svg.sparkline",
      { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": "true" },
      svg("path.grid", { d: grid }),
      svg("path.area", { d: outline(bins, highest) }),
    ),
  );
}

/** Counts a story's posts in the axis's intervals, since each story's volume has a step of its own. */
function binned(volume, { start, end }) {
  const bins = new Array(BINS).fill(0);
  const position = (index) =>
    (BINS * (Date.parse(volume.start) + index * volume.step_seconds * 1000 - start)) / (end - start);
  volume.counts.forEach((count, index) => {
    const [from, to] = [position(index), position(index + 1)];
    for (let bin = Math.max(0, Math.floor(from)); bin < Math.min(to, BINS); bin++) {
      bins[bin] += (count * (Math.min(to, bin + 1) - Math.max(from, bin))) / (to - from);
    }
  });
  return bins;
}

function outline(bins, highest) {
  const peak = Math.max(...bins);
  const scale = (92 * (peak / highest) ** 0.2) / peak;
  const width = 100 / BINS;
  return bins
    .map((count, bin) => (count ? `M${bin * width} 100v${-Math.max(7, count * scale)}h${width}V100Z` : ""))
    .join("");
}
