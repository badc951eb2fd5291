// Links to other sites. An address is whatever a post's sender wrote, so only web addresses become links.

import { html } from "./dom.js";

const ADDRESS = /(https?:\/\/[^\s\p{C}<>"“”«»，。、！？（）「」【】]+)/iu;
const PUNCTUATION = ".,;:!?'’";
const BRACKETS = { ")": "(", "]": "[" };

export function webAddress(text) {
  try {
    const url = new URL(text);
    return ["http:", "https:"].includes(url.protocol) ? url : null;
  } catch {
    return null;
  }
}

export const outsideLink = (url, ...contents) =>
  html("a", { href: url.href, target: "_blank", rel: "noopener noreferrer" }, ...contents);

/** Leaves out what belongs to the sentence around the address. */
function trimmed(address) {
  const isOutside = (last) =>
    PUNCTUATION.includes(last) || (last in BRACKETS && !address.includes(BRACKETS[last]));
  let end = address.length;
  while (isOutside(address[end - 1])) end--;
  return address.slice(0, end);
}

export function withLinks(text) {
  return text.split(ADDRESS).map((part, index) => {
    // An address that was cut short, as at the end of a repost, leads nowhere.
    if (index % 2 === 0 || part.includes("…")) return part;
    const address = trimmed(part);
    const url = webAddress(address);
    return url ? [outsideLink(url, html("bdi", address)), part.slice(address.length)] : part;
  });
}
