// A list that the archive gives a page at a time, and what to say when it gives nothing.

import { actionButton, html } from "../shared/dom.js";
import { withCode } from "../shared/format.js";
import { get, RequestError } from "./api.js";
import { live } from "./live.js";
import { params } from "./params.js";

const NO_ARCHIVE =
  "So it has only its current stories. Whoever runs it can set `--archive-url` in a cluster, or leave `--archive` on.";
const UNREACHABLE = "The live list still works, and this comes back by itself.";

/** The error that a request to the archive would get, if the server's status shows that it would fail. */
export function archiveError() {
  if (!live.status) return null;
  const { archive } = live.status;
  if (!archive) return new RequestError(501, NO_ARCHIVE);
  return archive.problem ? new RequestError(503, archive.problem) : null;
}

/** Returns `[title, explanation]` for a failed request. */
export function explainError({ status, message }) {
  if (status === 501) return ["This server keeps no archive", withCode(NO_ARCHIVE)];
  if (status === 503) return ["The archive cannot be reached", UNREACHABLE];
  return ["This cannot be shown", withCode(message)];
}

export function errorNote(error) {
  const [title, explanation] = explainError(error);
  return html("p.note.trouble", html("strong", `${title}. `), explanation);
}

export class Pages {
  /** Null until the first page has come. */
  items = null;
  /** The latest page, whole. */
  answer = null;
  error = null;
  #field;
  #onChange;
  #request = null;
  #key = null;
  #pageCount = 0;
  #fetching = null;

  /** `field` names the list in the route's answers. */
  constructor(field, onChange) {
    [this.#field, this.#onChange] = [field, onChange];
  }

  get isLoading() {
    return this.#key !== null && !this.items && !this.error;
  }

  /**
   * Fetches the first page of `request`, which is `{ route, query, name }`, or null for no list.
   *
   * A list that is already loaded is fetched again only with `renew`, or with `refresh` if no second page has
   * been loaded. The optional `name` identifies a list whose query changes, as a span does with the clock.
   */
  follow(request, { renew = false, refresh = false } = {}) {
    const key = request && JSON.stringify([params.stream, request.route, request.name ?? request.query]);
    const isAnother = key !== this.#key;
    if (isAnother) {
      [this.#key, this.#fetching, this.items, this.answer, this.error] = [key, null, null, null, null];
    }
    const isDue = (!this.items || (refresh && this.#pageCount === 1)) && !this.#fetching;
    if (!request || !(isDue || renew)) return;
    this.#request = request;
    this.#fetch("");
  }

  more() {
    if (this.answer?.next) this.#fetch(this.answer.next);
  }

  moreButton(action, text) {
    return this.answer?.next && actionButton("button", action, text);
  }

  async #fetch(cursor) {
    const { route, query } = this.#request;
    const fetching = Promise.resolve(archiveError() ?? get(route, { ...query, cursor }));
    this.#fetching = fetching;
    const answer = await fetching.catch((error) => error);
    if (fetching !== this.#fetching) return;
    this.#fetching = null;
    this.error = answer instanceof Error ? answer : null;
    if (!this.error) {
      // The order may have changed between two pages, so that one item is on both.
      const items = [...(cursor ? this.items : []), ...answer[this.#field]];
      this.items = [...new Map(items.map((item) => [item.id, item])).values()];
      [this.answer, this.#pageCount] = [answer, cursor ? this.#pageCount + 1 : 1];
    }
    this.#onChange();
  }
}
