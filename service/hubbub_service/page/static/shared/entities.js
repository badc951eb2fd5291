// Shows why a story's entities belong together.

import { html, isolated } from "./dom.js";
import { number } from "./format.js";
import { graphDrawing } from "./graph.js";

const LAPSED =
  "Most of these no longer come up together more than usual. Lines join those that share a typical post.";

export function entityGraph(story, width) {
  const weighted = story.edges.map(({ source, target, weight }) => [source, target, weight]);
  // Weights decay, so an old story may have too few left to say anything.
  const hasLapsed = weighted.length < (story.subgraphs.length ? 1 : story.entities.length);
  const edges = hasLapsed ? sharedPosts(story) : weighted;
  const linked = new Set(edges.flatMap(([one, other]) => [one, other]));
  const nodes = story.entities.filter(({ name }) => linked.has(name));
  if (!nodes.length) return html("p.note", "Its entities no longer come up together more than usual.");
  const core = story.subgraphs.find((subgraph) => subgraph.entities.every((name) => linked.has(name)));
  return html(
    "figure.entity-graph",
    graphDrawing({ nodes, edges, groups: core ? [{ names: core.entities, colour: 0 }] : [], width }),
    html("figcaption", hasLapsed ? LAPSED : explanation(story.edges, core)),
  );
}

function explanation(edges, core) {
  const strongest = edges.reduce((best, edge) => (edge.weight > best.weight ? edge : best));
  return [
    "The thicker a line, the more the two come up together beyond what is usual. The strongest joins ",
    isolated(strongest.source),
    " and ",
    isolated(strongest.target),
    ". ",
    core && `The shaded group is a dense one, at ${number(core.density)}: such groups keep a story active.`,
  ];
}

function sharedPosts({ entities, posts }) {
  const texts = posts.map((post) => post.text.toLowerCase());
  const edges = entities.flatMap((one, index) =>
    entities.slice(index + 1).map((other) => {
      const both = texts.filter((text) =>
        [one, other].every(({ name }) => text.includes(name.toLowerCase())),
      );
      return [one.name, other.name, both.length];
    }),
  );
  return edges.filter(([, , count]) => count);
}
