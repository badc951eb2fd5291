// The websocket. Its events lack the ranking and volumes, so they serve as the signal to fetch those.

import { address } from "./api.js";
import { tokenBytes } from "./token.js";

const SILENCE_MS = 30_000;

export class Feed {
  #socket = null;
  #onChange;
  #seq = 0;
  #heardAt = 0;
  /** Whether the last attempt failed to connect, as behind a proxy that does not pass websockets. */
  isRefused = false;

  /** `onChange` is called for each event, and when an open connection drops. */
  constructor(onChange) {
    this.#onChange = onChange;
  }

  /** Connects, unless it is connected already, to get the events that follow this list of stories. */
  resume({ seq, epoch }) {
    // A connection can die without closing. The sign is that the stream moves on while the feed stays silent.
    if (seq !== this.#seq && Date.now() - this.#heardAt > SILENCE_MS) this.close();
    this.#seq = seq;
    if (this.#socket) return;
    this.#heardAt = Date.now();
    const url = address("feed", { after: seq, epoch });
    url.protocol = url.protocol.replace("http", "ws");
    const token = btoa(tokenBytes()).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
    const socket = new WebSocket(url, token ? ["hubbub", `bearer.${token}`] : ["hubbub"]);
    let wasOpen = false;
    socket.onopen = () => {
      wasOpen = true;
      this.isRefused = false;
    };
    socket.onmessage = () => {
      this.#heardAt = Date.now();
      this.#onChange();
    };
    socket.onclose = () => {
      this.#socket = null;
      this.isRefused = !wasOpen;
      if (wasOpen) this.#onChange();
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
