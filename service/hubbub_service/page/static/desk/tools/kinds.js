// The four snapshots: what each asks, and how its answer is drawn.

import { number } from "../../shared/format.js";
import { groupCards } from "./groups.js";
import { motifCards } from "./motifs.js";

const integerField = (name, label, value, min, max) => ({ name, label, value, min, max });
const WEIGHTS = {
  name: "weights",
  label: "Links by",
  options: { association: "Association", count: "Posts in common" },
};
const STATISTICS = {
  poisson: "Poisson",
  kulldorff: "Kulldorff",
  "berk-jones": "Berk-Jones",
  "higher-criticism": "Higher criticism",
};

function heavy({ weight, optimal, upper_bound: bound }) {
  return `Weight ${number(weight)}, ${optimal ? "proven the heaviest left" : `where up to ${number(bound)} may be possible`}.`;
}

function unusual({ count, expected, score, p_value: chance }) {
  const tested = chance === null ? "" : `, p = ${number(chance)}`;
  return `${number(count)} recent mentions, where ${number(expected)} were expected. Score ${number(score)}${tested}.`;
}

export const KINDS = {
  heaviest: {
    title: "Heaviest",
    purpose: "The most tightly linked groups of one size",
    fields: [
      integerField("k", "Entities in each", 5, 2, 30),
      integerField("top", "Groups", 6, 1, 50),
      WEIGHTS,
    ],
    draw: ({ subgraphs }, widths) => groupCards(subgraphs, heavy, widths),
  },
  overlapping: {
    title: "Overlapping",
    purpose: "Dense groups that may share entities",
    fields: [
      integerField("k", "Groups", 6, 1, 50),
      integerField("max_size", "Most entities", 10, 2, 60),
      { name: "beta", label: "Push apart (β)", value: 0.2, min: 0, max: 1000, step: "any" },
      WEIGHTS,
    ],
    draw: ({ subgraphs }, widths) =>
      groupCards(subgraphs, ({ density }) => `Density ${number(density)}.`, widths),
  },
  scan: {
    title: "Scan",
    purpose: "Linked entities far above their usual rate",
    fields: [
      integerField("top", "Groups", 6, 1, 50),
      integerField("max_size", "Most entities", 10, 1, 60),
      { name: "statistic", label: "Statistic", options: STATISTICS },
      integerField("randomisations", "Random trials", 0, 0, 999),
    ],
    draw: ({ regions }, widths) => groupCards(regions, unusual, widths),
  },
  motifs: {
    title: "Motifs",
    purpose: "Stories that spread unlike the others",
    caution: "An unusual spread is no proof of coordination.",
    fields: [
      integerField("top", "Stories", 6, 1, 50),
      { name: "by", label: "Rank by", options: { score: "Rare patterns", bits: "Code length" } },
    ],
    draw: ({ query, ...found }) => motifCards(found, query.by),
  },
};
