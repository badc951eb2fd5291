// Shows one post.

import { linkCard, pictureList } from "./cards.js";
import { html, isolated } from "./dom.js";
import { timeElement } from "./format.js";
import { outsideLink, webAddress, withLinks } from "./links.js";

const BARE_ID = /^(\d+|did:\w+:\S+)$/;
const ESCAPES = { "&amp;": "&", "&lt;": "<", "&gt;": ">" };

/** Exports of tweets escape three characters. A text that has any of them bare was not escaped. */
export function readable(text) {
  const isEscaped = !/[<>]|&(?!amp;|lt;|gt;)/.test(text);
  return isEscaped ? text.replace(/&\w+;/g, (escape) => ESCAPES[escape]) : text;
}

/** What the author is called: the name first, then the handle. */
export const authorNames = (post) =>
  [...new Set([post.author_name, post.author])].filter((name) => name && !BARE_ID.test(name));

/** A link with no card is left out if the text already has its address. */
function linkCards({ links, text }) {
  const cards = (links ?? [])
    .filter(({ url, title, image }) => title || image || !text.includes(url))
    .map((link) => linkCard(link));
  return cards.length > 0 && html("ul.link-cards", cards);
}

export function postItem(post, action, time = post.time) {
  const url = webAddress(post.url);
  const [name, handle] = authorNames(post);
  const content = [
    html("p.text", { dir: "auto", lang: post.lang }, withLinks(readable(post.text))),
    post.quoted_text && html("blockquote", { dir: "auto" }, withLinks(readable(post.quoted_text))),
    pictureList(post.media ?? []),
    linkCards(post),
  ];
  return html(
    "li.post",
    { "data-key": post.id },
    // Pictures load lazily, so those under a closed cover are not fetched.
    post.sensitive ? html("details.cover", html("summary", "Marked as sensitive"), content) : content,
    html(
      "p.byline",
      name && html("strong", isolated(name)),
      handle && isolated(handle),
      post.bot && html("span", "automated"),
      time && timeElement(time),
      url && outsideLink(url, `${url.hostname} ↗`),
      action,
    ),
  );
}
