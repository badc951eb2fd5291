// The post by which a search found an archived story, with the search's words marked.

import { html, isolated } from "../../shared/dom.js";
import { authorNames, readable } from "../../shared/post.js";
import { params } from "../params.js";

const LEAD_IN_CHARACTERS = 40;

/** The server decides what matches. This only approximates it, by how the search's words begin. */
function searchedWords() {
  const words = params.q.replace(/(^|[\s,])-("[^"]*"|[^\s,]+)/g, " ").match(/[\p{L}\p{M}\p{N}]+/gu);
  const stems = words?.map((word) => word.replace(/(?<=...)s$/i, ""));
  return stems && new RegExp(`(?<![a-z0-9])((?:${stems.join("|")})[a-z]*)`, "iu");
}

function excerpt({ text, quoted_text: quoted, links, media }) {
  const cards = (links ?? []).flatMap(({ title, description }) => [title, description]);
  const texts = [text, quoted, ...cards, ...(media ?? []).map(({ alt }) => alt)]
    .filter(Boolean)
    .map(readable);
  const words = searchedWords();
  const found = words && texts.find((each) => words.test(each));
  if (!found) return texts[0];
  const start = found.lastIndexOf(" ", found.search(words) - LEAD_IN_CHARACTERS);
  const shown = start > 0 ? `…${found.slice(start)}` : found;
  return shown.split(words).map((part, index) => (index % 2 ? html("mark", part) : part));
}

export function matchLine(post) {
  if (post.sensitive) return html("p.match", "A post that is marked as sensitive matches.");
  const [author] = authorNames(post);
  return html("p.match", author && html("strong", isolated(author), ": "), html("bdi", excerpt(post)));
}
