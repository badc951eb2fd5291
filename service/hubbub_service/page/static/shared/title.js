// A story's title, whose claim it is, and its category and places.

import { html, isolated } from "./dom.js";
import { outsideLink, webAddress } from "./links.js";
import { authorNames } from "./post.js";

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

/** A title that was cut from a sensitive post would show what the post's cover hides. */
const hasQuotedTitle = (story) => Boolean(story.title_post_id) && !titlePost(story)?.sensitive;

/** Whether the title is more than the headline. */
export const hasOwnTitle = (story) => story.retitled || hasQuotedTitle(story);

export const titleOf = (story) => (titlePost(story)?.sensitive ? story.headline : story.title);

/** Whose claim the title is, or nothing if it is only the headline. `wording.py` has the same rule. */
export function titleSource(story, { isLinked = true } = {}) {
  if (story.retitled) return "Title by an editor";
  if (!hasQuotedTitle(story)) return null;
  const post = titlePost(story);
  const [first, reposted] = [post && authorNames(post)[0], post?.text.match(REPOST)?.[1]].filter(Boolean);
  const name = first ? [isolated(first), reposted && [", reposting ", isolated(reposted)]] : "a post";
  const url = isLinked && webAddress(post?.url);
  return ["From ", url ? outsideLink(url, name, " ↗") : name];
}

export function tags({ category, places }) {
  return [
    category && html("span.chip.category", CATEGORIES[category] ?? category),
    places.map(({ name, country }) => html("span.chip.place", { title: country }, isolated(name))),
  ];
}
