// Draws entities, the links among them, and coloured groups, which may overlap.

import { svg } from "./dom.js";
import { number } from "./format.js";
import { hullAround } from "./hull.js";
import { arrange } from "./layout.js";

const MARGIN = 16;
const MAX_LABEL_LENGTH = 22;
const DOT_SPACING = 11;
const COLOURS = 8;
const ruler = document.createElement("canvas").getContext("2d");

export const colourClass = (index) => `colour-${index % COLOURS}`;

/**
 * `nodes` are `{ name, weight }` with weights up to 1, `edges` are `[name, name, weight]`, and `groups` are
 * `{ names, colour }`. Where there are several groups, each name carries a dot for each that holds it.
 */
export function graphDrawing({ nodes, edges, groups, width }) {
  const boxes = nodes.map((node) => measure(node, groups));
  const links = linksAmong(boxes, edges);
  const room = Math.min(width - 2 * MARGIN, 110 + 70 * nodes.length);
  const area = boxes.reduce((sum, box) => sum + (box.width + 30) * (box.height + 30), 0);
  arrange(boxes, links, room, Math.max(40 + 18 * Math.min(nodes.length, 10), (1.5 * area) / room));
  const top = Math.min(...boxes.map((box) => box.y - box.height / 2)) - MARGIN;
  const height = Math.max(...boxes.map((box) => box.y + box.height / 2)) + MARGIN - top;
  // Many strong links would blot out the names.
  const ink = Math.min(1, (0.8 * boxes.length) / links.reduce((sum, link) => sum + link.strength ** 2, 0));
  const label = `Links among ${nodes.map((node) => node.name).join(", ")}`;
  return svg(
    "svg.graph",
    { viewBox: `${(room - width) / 2} ${top} ${width} ${height}`, role: "img", "aria-label": label },
    groups.map((group, index) => halo(group, index, boxes)),
    links.map((link) => edge(link, boxes, ink)),
    boxes.map((box) => pill(box, groups.length > 1)),
  );
}

function measure({ name, weight }, groups) {
  const letters = [...name];
  const label =
    letters.length > MAX_LABEL_LENGTH ? `${letters.slice(0, MAX_LABEL_LENGTH - 1).join("")}…` : name;
  const size = Math.round(12 + 3 * weight);
  const memberOf = groups.filter((group) => group.names.includes(name));
  const dots = groups.length > 1 ? memberOf.length * DOT_SPACING : 0;
  ruler.font = `600 ${size}px ${getComputedStyle(document.body).fontFamily}`;
  return {
    name,
    label,
    size,
    memberOf,
    dots,
    width: ruler.measureText(label).width + 20 + dots,
    height: size + 12,
  };
}

function linksAmong(boxes, edges) {
  const places = new Map(boxes.map((box, index) => [box.name, index]));
  const drawn = edges.filter(([from, to]) => from !== to && places.has(from) && places.has(to));
  const heaviest = Math.max(...drawn.map(([, , weight]) => weight)) || 1;
  return drawn.map(([from, to, weight]) => ({
    from: places.get(from),
    to: places.get(to),
    weight,
    strength: weight / heaviest,
  }));
}

const ends = (from, to) => ({ x1: from.x, y1: from.y, x2: to.x, y2: to.y });

/** Paddings differ, so that groups with the same outer members keep their own outlines. */
function halo(group, index, boxes) {
  const members = boxes.filter((box) => box.memberOf.includes(group));
  return (
    members.length > 0 &&
    svg(`polygon.halo.${colourClass(group.colour)}`, { points: hullAround(members, 6 + 4 * (index % 3)) })
  );
}

function edge({ from, to, weight, strength }, boxes, ink) {
  const look = { "stroke-width": 0.7 + 2.6 * ink * strength ** 2, opacity: 0.16 + 0.6 * ink * strength ** 2 };
  return svg(
    "line.edge",
    { ...ends(boxes[from], boxes[to]), ...look },
    svg("title", `${boxes[from].name} and ${boxes[to].name}: ${number(weight)}`),
  );
}

function pill(box, hasDots) {
  const [first, second] = box.memberOf;
  const kind = second ? ".shared" : first ? `.member.${colourClass(first.colour)}` : "";
  const left = box.x - box.width / 2;
  return svg(
    `g.node${kind}`,
    svg("title", box.name),
    svg("rect", {
      x: left,
      y: box.y - box.height / 2,
      width: box.width,
      height: box.height,
      rx: box.height / 2,
    }),
    hasDots &&
      box.memberOf.map((group, index) =>
        svg(`circle.${colourClass(group.colour)}`, { cx: left + 13 + index * DOT_SPACING, cy: box.y, r: 4 }),
      ),
    svg("text", { x: box.x + box.dots / 2, y: box.y, "font-size": box.size }, box.label),
  );
}
