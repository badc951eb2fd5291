// Shows one post.

import { html, isolated } from "./dom.js";
import { timeElement } from "./format.js";

/** A post's `url` is whatever its sender wrote, so only web addresses become links. */
function webAddress(text) {
  try {
    const url = new URL(text);
    return ["http:", "https:"].includes(url.protocol) ? url : null;
  } catch {
    return null;
  }
}

export function postItem(post, action) {
  const url = webAddress(post.url);
  return html(
    "li.post",
    { "data-key": post.id },
    html("p.text", { dir: "auto", lang: post.lang }, post.text),
    html(
      "p.byline",
      post.author && html("strong", isolated(post.author)),
      post.bot && html("span", "automated"),
      post.time && timeElement(post.time),
      url &&
        html("a", { href: url.href, target: "_blank", rel: "noopener noreferrer" }, `${url.hostname} ↗`),
      action,
    ),
  );
}
