// Link cards and pictures. The reader's browser fetches the pictures, and only where the server allows it.

import { html, isolated } from "./dom.js";
import { outsideLink, webAddress } from "./links.js";

// The server sets this on the desk, unless `--remote-images` is off. A report never has it.
const ARE_PICTURES_ALLOWED = "remoteImages" in document.documentElement.dataset;
const failed = new Set();

/** Null if the picture may not be loaded, or has failed to. */
function picture(address, alt) {
  const url = ARE_PICTURES_ALLOWED && webAddress(address);
  // A post must not be able to make its readers' browsers call this server's routes.
  if (!url || url.origin === location.origin || failed.has(url.href)) return null;
  // `src` comes last, since a browser may start to fetch as soon as it is set.
  return html("img.remote", { loading: "lazy", referrerpolicy: "no-referrer", alt, src: url.href });
}

/** The host is always shown, since a card's title is only what its sender wrote. */
export function linkCard({ url: address, title, description, image }, note) {
  const url = webAddress(address);
  if (!url) return null;
  const words = html(
    "span.words",
    html("strong", { dir: "auto" }, title || url.host + url.pathname.replace(/\/$/, "")),
    description && html("span.description", { dir: "auto" }, description),
    (title || note) && html("span.note", isolated(url.host), note && ` · ${note}`),
  );
  return html("li.link-card", outsideLink(url, words, picture(image, "")));
}

/** Each links to its picture. Where that is not shown, its description is. */
export function pictureList(media) {
  const items = media.flatMap(({ url: address, alt }) => {
    const [url, text] = [webAddress(address), alt ? `Picture: ${alt}` : "Picture"];
    return url ? [html("li", outsideLink(url, picture(address, text) ?? text))] : [];
  });
  return items.length > 0 && html("ul.pictures", items);
}

function dropFailedPicture({ target }) {
  if (!target.matches?.("img.remote")) return;
  failed.add(target.src);
  target.replaceWith(target.alt);
}

// An image's error does not bubble, so it is caught on its way down.
document.addEventListener("error", dropFailedPicture, { capture: true });
