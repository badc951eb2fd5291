// The open story's posts from the archive: the first, or all of them a page at a time, or as a file.

import { actionButton, html, onAction } from "../../shared/dom.js";
import { postItem } from "../../shared/post.js";
import { getFile, storyRoute } from "../api.js";
import { errorNote, explainError, Pages } from "../pages.js";
import { linkTo, params } from "../params.js";
import { toast } from "../toast.js";

const PAGE = 50;
const ORDERS = { first: "Earliest first", latest: "Latest first" };
const KEEP_FILE_MS = 60_000;
let pages = null;

const routeOf = (id) => `${storyRoute(id)}/posts`;

/** `when` is as for `Pages.follow`. */
export function followPosts(story, when) {
  const query = { overview: { limit: 1 }, posts: { limit: PAGE, order: params.posts } }[params.tab];
  pages.follow(story && query ? { route: routeOf(story.id), query } : null, when);
}

export const firstReport = () => pages.items?.[0];

export const postsError = () => pages.error && errorNote(pages.error);

export function allPosts(story, postAction) {
  if (!pages.items) return postsError() || html("p.note.trouble", "Loading…");
  const orders = Object.entries(ORDERS).map(([posts, name]) =>
    html(
      "a.choice",
      { href: linkTo({ story: story.id, posts }), "aria-current": posts === params.posts && "true" },
      name,
    ),
  );
  return [
    html("div.post-choices", orders, actionButton("button", "download", "Download CSV", { story: story.id })),
    html(
      "ol.all-posts",
      pages.items.map((post) => postItem(post, postAction(post))),
    ),
    !pages.items.length && html("p.note", "The archive has none of its posts."),
    postsError(),
    html("p.list-end", pages.moreButton("more-posts", "More posts")),
  ];
}

/** A plain link could not carry the token, so the file is fetched and then handed to the browser. */
async function download({ story }) {
  const name = `${params.stream}-story-${story}.csv`;
  toast("Fetching the posts…");
  try {
    const href = URL.createObjectURL(await getFile(routeOf(story), { format: "csv", order: params.posts }));
    html("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
    toast(`Downloaded ${name}.`);
  } catch (error) {
    const [title, explanation] = explainError(error);
    toast(["Nothing was downloaded. ", [501, 503].includes(error.status) ? `${title}.` : explanation]);
  }
}

export function setUpPosts(onChange) {
  pages = new Pages("posts", onChange);
  onAction("more-posts", () => pages.more());
  onAction("download", download);
}
