// What stands with a story's title: whose claim it is, and its category and places.

import { html, isolated } from "./dom.js";
import { webAddress } from "./post.js";

export const CATEGORIES = {
  disaster: "Disaster",
  conflict: "Conflict",
  crime: "Crime",
  politics: "Politics",
  business: "Business",
  science: "Science",
  sport: "Sport",
  entertainment: "Entertainment",
};
const REPOST = /^\s*RT (@[\p{L}\p{N}_.-]+):/u;

export const titlePost = (story) => story.posts.find(({ id }) => id === story.title_post_id);

/** Whose claim the title is, or nothing if it is only the headline. `wording.py` has the same rule. */
export function titleSource(story, { isLinked = true } = {}) {
  if (!story.title_post_id) return null;
  const post = titlePost(story);
  const [first, reposted] = [post?.author, post?.text.match(REPOST)?.[1]].filter(Boolean);
  const name = first ? [isolated(first), reposted && [", reposting ", isolated(reposted)]] : "a post";
  const url = isLinked && webAddress(post?.url);
  return [
    "From ",
    url ? html("a", { href: url.href, target: "_blank", rel: "noopener noreferrer" }, name, " ↗") : name,
  ];
}

export function tags({ category, places }) {
  return [
    category && html("span.chip.category", CATEGORIES[category] ?? category),
    places.map(({ name, country }) => html("span.chip.place", { title: country }, isolated(name))),
  ];
}
