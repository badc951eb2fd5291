// Draws a snapshot's groups of entities. Groups that share entities share a drawing, so overlaps show.

import { html, isolated } from "../../shared/dom.js";
import { counted } from "../../shared/format.js";
import { colourClass, graphDrawing } from "../../shared/graph.js";
import { linkToStory } from "../params.js";

const MAX_DRAWN = 60;

/** `describe(group)` gives a group's figures in words. `widths` are those of a `narrow` and a `wide` card. */
export function groupCards(groups, describe, widths) {
  const numbered = groups.map((group, colour) => ({ ...group, names: group.nodes, colour }));
  return overlapping(numbered).map((cluster) => card(cluster, describe, widths));
}

function overlapping(groups) {
  let clusters = [];
  for (const group of groups) {
    const touched = clusters.filter((cluster) =>
      cluster.some((other) => other.names.some((name) => group.names.includes(name))),
    );
    const joined = [...touched.flat(), group].sort((one, other) => one.colour - other.colour);
    clusters = [...clusters.filter((cluster) => !touched.includes(cluster)), joined];
  }
  return clusters.sort((one, other) => one[0].colour - other[0].colour);
}

function card(groups, describe, widths) {
  const all = groups.flatMap((group) => group.names);
  const shared = [...new Set(all.filter((name, index) => all.indexOf(name) !== index))];
  const names = [...new Set([...shared, ...all])];
  const edges = new Map(groups.flatMap((group) => group.edges).map((edge) => [JSON.stringify(edge), edge]));
  const size = names.length > 14 || groups.length > 1 ? "wide" : "narrow";
  const nodes = names.slice(0, MAX_DRAWN).map((name) => ({ name, weight: 0.4 }));
  return html(
    `section.card.${size}`,
    groups.map((group) => heading(group, describe)),
    graphDrawing({ nodes, edges: [...edges.values()], groups, width: widths[size] }),
    shared.length > 0 &&
      html(
        "p.note",
        "In more than one group: ",
        shared.map((name, index) => [index > 0 && ", ", isolated(name)]),
      ),
    names.length > MAX_DRAWN &&
      html("p.note", `${counted(names.length - MAX_DRAWN, "more entity", "more entities")} not drawn.`),
  );
}

function heading(group, describe) {
  const links = group.stories.map(({ id, headline }, index) => [
    index > 0 && " · ",
    html("a", { href: linkToStory(id) }, isolated(headline)),
  ]);
  return html(
    "header.group",
    html(`span.badge.${colourClass(group.colour)}`, group.colour + 1),
    html("h2", links.length ? links : isolated(group.names.slice(0, 3).join(", "))),
    html("p.note", describe(group), !links.length && " It matches no story."),
  );
}
