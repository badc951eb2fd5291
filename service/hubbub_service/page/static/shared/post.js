// Shows one post.

import { html, isolated } from "./dom.js";
import { timeElement } from "./format.js";

/** A post's `url` is whatever its sender wrote, so only web addresses become links. */
export function webAddress(text) {
  try {
    const url = new URL(text);
    return ["http:", "https:"].includes(url.protocol) ? url : null;
  } catch {
    return null;
  }
}

const ESCAPES = { "&amp;": "&", "&lt;": "<", "&gt;": ">" };

/** Exports of tweets escape three characters. A text that has any of them bare was not escaped. */
export function readable(text) {
  const isEscaped = !/[<>]|&(?!amp;|lt;|gt;)/.test(text);
  return isEscaped ? text.replace(/&\w+;/g, (escape) => ESCAPES[escape]) : text;
}

export function postItem(post, action, time = post.time) {
  const url = webAddress(post.url);
  return html(
    "li.post",
    { "data-key": post.id },
    html("p.text", { dir: "auto", lang: post.lang }, readable(post.text)),
    html(
      "p.byline",
      post.author && html("strong", isolated(post.author)),
      post.bot && html("span", "automated"),
      time && timeElement(time),
      url &&
        html("a", { href: url.href, target: "_blank", rel: "noopener noreferrer" }, `${url.hostname} ↗`),
      action,
    ),
  );
}
