// Shows why a story's entities belong together.

import { html, isolated } from "./dom.js";
import { number } from "./format.js";
import { graphDrawing } from "./graph.js";

export function bondsFigure(story, width) {
  const nodes = story.entities;
  if (!nodes.length) return null;
  const names = new Set(nodes.map((node) => node.name));
  const core = story.subgraphs.find((subgraph) => subgraph.entities.every((name) => names.has(name)));
  const weighted = story.edges.map(({ source, target, weight }) => [source, target, weight]);
  const groups = core ? [{ names: core.entities, colour: 0 }] : [];
  return html("figure.bonds",
    graphDrawing({ nodes, edges: weighted.length ? weighted : sharedPosts(story), groups, width }),
    html("figcaption", weighted.length ? explanation(story.edges, core) : LAPSED));
}

const LAPSED = "These no longer come up together more than usual. Lines join those that share a typical post.";

function explanation(edges, core) {
  const strongest = edges.reduce((best, edge) => (edge.weight > best.weight ? edge : best));
  return [
    "The thicker a line, the more the two come up together beyond what is usual. The strongest joins ",
    isolated(strongest.source), " and ", isolated(strongest.target), ". ",
    core && `The shaded group is a dense one, at ${number(core.density)}: such groups keep a story active.`,
  ];
}

function sharedPosts({ entities, posts }) {
  const texts = posts.map((post) => post.text.toLowerCase());
  const edges = entities.flatMap((one, index) => entities.slice(index + 1).map((other) => {
    const both = texts.filter((text) => [one, other].every(({ name }) => text.includes(name.toLowerCase())));
    return [one.name, other.name, both.length];
  }));
  return edges.filter(([, , count]) => count);
}
