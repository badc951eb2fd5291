// Shows one post.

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

/** Some networks show a link shortened, or not at all, and give its address apart from the text. */
function otherLinks({ links, text }) {
  const urls = (links ?? []).filter(({ url }) => !text.includes(url)).map(({ url }) => webAddress(url));
  const anchors = urls
    .filter(Boolean)
    .map((url) => outsideLink(url, url.host + url.pathname.replace(/\/$/, "")));
  return anchors.length > 0 && html("p.links", anchors);
}

export function postItem(post, action, time = post.time) {
  const url = webAddress(post.url);
  const [name, handle] = authorNames(post);
  const content = [
    html("p.text", { dir: "auto", lang: post.lang }, withLinks(readable(post.text))),
    otherLinks(post),
  ];
  return html(
    "li.post",
    { "data-key": post.id },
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
