// Draws the stories whose spread among accounts is unusual, each with the patterns that set it apart.

import { html, isolated, svg } from "../../shared/dom.js";
import { counted, number } from "../../shared/format.js";
import { linkToStory } from "../params.js";

const [WIDTH, HEIGHT, RADIUS] = [170, 96, 8];
const MAX_COMMON_MOTIFS = 6;
const MAX_ACCOUNTS = 6;

/** `by` is the field that the stories are ranked by. */
export function motifCards({ graphs, motifs }, by) {
  if (!graphs.length) return [];
  const highest = Math.max(...graphs.map((story) => story[by]));
  const common = motifs.toSorted((one, other) => other.usage - one.usage).slice(0, MAX_COMMON_MOTIFS);
  return [
    highest > 0
      ? graphs.map((story, index) => spreadCard(story, index + 1, story[by] / highest))
      : html(
          "section.card.wide",
          html("h2", "Nothing stands out"),
          html("p.note", "No story has a pattern that is rare among the others."),
        ),
    common.length > 0 &&
      html(
        "section.card.wide",
        html("h2", "The usual patterns"),
        html(
          "p.note",
          "What the stories are measured against. An arrow is a repost, reply or mention; a loop is a plain post.",
        ),
        html(
          "ul.patterns",
          common.map((motif) =>
            html("li", motifDrawing(motif), html("p.note", `used ${counted(motif.usage, "time")}`)),
          ),
        ),
      ),
  ];
}

function spreadCard(story, rank, share) {
  const sample = `${counted(story.posts, "post")} and ${counted(story.accounts, "account")}`;
  return html(
    "section.card",
    html(
      "header.group",
      html("span.badge", rank),
      html("h2", html("a", { href: linkToStory(story.graph) }, isolated(story.headline))),
      html("p.note", `Score ${number(story.score)} and ${number(story.bits)} bits, from ${sample}.`),
    ),
    html("progress", {
      value: Math.max(0, share),
      "aria-label": "How unusual, against the first",
    }),
    story.rare_motifs.map(rareMotif),
    !story.rare_motifs.length && html("p.note", "No single pattern in it is rare."),
  );
}

function rareMotif(motif) {
  const accounts = motif.accounts.slice(0, MAX_ACCOUNTS).map((name) => html("li.chip", isolated(name)));
  return html(
    "div.rare",
    motifDrawing(motif),
    html("div", html("p", motif.description), html("ul.chips", accounts)),
  );
}

/** Accounts stand in a circle, named by their roles. */
function motifDrawing({ labels, edges }) {
  const spread = labels.length > 1 ? 1 : 0;
  const points = labels.map((_, index) => {
    const angle = Math.PI * (1 + (2 * index) / labels.length);
    return { x: WIDTH / 2 + spread * 50 * Math.cos(angle), y: HEIGHT / 2 + spread * 24 * Math.sin(angle) };
  });
  const label = edges
    .map(([from, to]) => `${labels[from]} to ${from === to ? "nobody else" : labels[to]}`)
    .join(", ");
  return svg(
    "svg.motif",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
    edges.map(([from, to]) => (from === to ? loop(points[from]) : arrow(points[from], points[to]))),
    points.map(({ x, y }, index) => [
      svg("circle", { cx: x, cy: y, r: RADIUS }),
      svg("text", { x, y: y < HEIGHT / 2 - 1 ? y - 13 : y + 21 }, labels[index]),
    ]),
  );
}

/** To the outer side, clear of the labels above and below. */
function loop({ x, y }) {
  return svg("path", {
    d: "M-5 -6a9 9 0 1 1 10 0",
    transform: `translate(${x} ${y}) rotate(${x < WIDTH / 2 ? -90 : 90})`,
  });
}

function arrow(from, to) {
  const tip = Math.hypot(to.x - from.x, to.y - from.y) - RADIUS - 2;
  const degrees = (180 * Math.atan2(to.y - from.y, to.x - from.x)) / Math.PI;
  return svg("path", {
    d: `M0 0H${tip}m-6 -4l6 4l-6 4`,
    transform: `translate(${from.x} ${from.y}) rotate(${degrees})`,
  });
}
