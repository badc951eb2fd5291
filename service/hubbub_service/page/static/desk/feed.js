// The websocket. Its events lack the ranking and volumes, so they serve as the signal to fetch those.

import { address } from "./api.js";
import { tokenBytes } from "./token.js";

export class Feed {
  #socket = null;
  #onNews;
  /** Whether the last attempt failed to connect, as behind a proxy that does not pass websockets. */
  isRefused = false;

  /** `onNews` is called for each event, and when an open connection drops. */
  constructor(onNews) {
    this.#onNews = onNews;
  }

  /** Goes on from a list of stories, unless it is connected already. */
  resume({ seq, epoch }) {
    if (this.#socket) return;
    const url = address("feed", { after: seq, epoch });
    url.protocol = url.protocol.replace("http", "ws");
    const token = btoa(tokenBytes()).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
    const socket = new WebSocket(url, token ? ["hubbub", `bearer.${token}`] : ["hubbub"]);
    let wasOpen = false;
    socket.onopen = () => {
      wasOpen = true;
      this.isRefused = false;
    };
    socket.onmessage = this.#onNews;
    socket.onclose = () => {
      this.#socket = null;
      this.isRefused = !wasOpen;
      if (wasOpen) this.#onNews();
    };
    this.#socket = socket;
  }

  close() {
    const socket = this.#socket;
    this.#socket = null;
    if (!socket) return;
    socket.onopen = socket.onmessage = socket.onclose = null;
    // Closing one that is still connecting is reported as an error.
    if (socket.readyState === WebSocket.CONNECTING) socket.onopen = () => socket.close();
    else socket.close();
  }
}
