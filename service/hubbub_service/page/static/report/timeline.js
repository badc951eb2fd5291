// Draws stories one under another, on one axis of time.

import { html, svg } from "../shared/dom.js";
import { clock, counted, day, number } from "../shared/format.js";
import { CATEGORIES, titleSource } from "../shared/title.js";

const BINS = 80;
const MINUTE = 60_000;
const DAY = 1_440 * MINUTE;
const TICK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720].map((minutes) => minutes * MINUTE);

const startOf = ({ volume }) => Date.parse(volume.start);
const endOf = (story) => startOf(story) + story.volume.counts.length * story.volume.step_seconds * 1000;

/** Round times of the reader's own zone. */
function ticks(start, end, maxTicks) {
  const minStep = (end - start) / maxTicks;
  const step = TICK_STEPS.find((each) => each >= minStep) ?? Math.ceil(minStep / DAY) * DAY;
  const offset = new Date(start).getTimezoneOffset() * MINUTE;
  const first = Math.ceil((start - offset) / step) * step + offset;
  return Array.from({ length: Math.ceil((end - first) / step) }, (_, index) => {
    const time = first + index * step;
    return { time, label: (time - offset) % DAY ? clock(time) : day(time) };
  });
}

/** `maxTicks` is how many labels the axis has room for. */
export function timeline(stories, { linkTo, open, maxTicks }) {
  const [start, end] = [Math.min(...stories.map(startOf)), Math.max(...stories.map(endOf))];
  const percent = (time) => (100 * (time - start)) / (end - start);
  const marks = ticks(start, end, maxTicks);
  const volumes = stories.map((story) => binned(story, start, end));
  const highest = Math.max(...volumes.flat());
  const grid = marks.map(({ time }) => `M${percent(time)} 0V100`).join("");

  const row = (story, index) =>
    html(
      "li",
      { "data-key": linkTo(story) },
      html(
        "a.row",
        { href: linkTo(story), "aria-current": story === open && "true" },
        html(
          "span.words",
          html("span.title", { dir: "auto", title: story.title }, story.title),
          html(
            "span.source",
            story.category && html("strong", CATEGORIES[story.category]),
            titleSource(story, { isLinked: false }),
          ),
        ),
        html("span.count", { "aria-label": counted(story.post_count, "post") }, number(story.post_count)),
        svg(
          "svg.ridge",
          { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": "true" },
          svg("path.grid", { d: grid }),
          svg("path.area", { d: ridge(volumes[index], highest) }),
        ),
      ),
    );

  const labels = marks
    .filter(({ time }) => percent(time) < 88)
    .map(({ time, label }) => svg("text", { x: `${percent(time)}%`, y: 14 }, label));
  return [
    html(
      "div.axis",
      { "aria-hidden": "true" },
      html("span", "Story"),
      html("span.count", "Posts"),
      svg("svg", labels),
    ),
    html("ol.ridges", stories.map(row)),
  ];
}

/** A story's posts in the axis's own intervals. Its own steps would not compare with another's. */
function binned({ volume }, start, end) {
  const bins = new Array(BINS).fill(0);
  const position = (index) =>
    (BINS * (Date.parse(volume.start) + index * volume.step_seconds * 1000 - start)) / (end - start);
  volume.counts.forEach((count, index) => {
    const [from, to] = [position(index), position(index + 1)];
    for (let bin = Math.floor(from); bin < Math.min(to, BINS); bin++) {
      bins[bin] += (count * (Math.min(to, bin + 1) - Math.max(from, bin))) / (to - from);
    }
  });
  return bins;
}

/** Peaks are compressed, so that small stories still show beside the largest. */
function ridge(bins, highest) {
  const peak = Math.max(...bins);
  const scale = (86 * (peak / highest) ** 0.2) / peak;
  const width = 100 / BINS;
  return bins
    .map((count, bin) => (count ? `M${bin * width} 100v${-Math.max(3, count * scale)}h${width}V100Z` : ""))
    .join("");
}
