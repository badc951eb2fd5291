// Requests to the server, for the stream in view. Addresses are relative, so a proxy may add a prefix.

import { params } from "./params.js";
import { askForToken, tokenBytes } from "./token.js";

const TIMEOUT_SECONDS = 15;

/** `status` is 0 if there was no answer. */
export class RequestError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export function address(route, query = {}) {
  const url = new URL(`v1/${route}`, location.href);
  url.search = new URLSearchParams(
    Object.entries({ stream: params.stream, ...query }).filter(([, value]) => value !== ""),
  );
  return url;
}

async function request(url, { signal, isFile, ...options }) {
  const headers = { "Content-Type": "application/json" };
  if (tokenBytes()) headers.Authorization = `Bearer ${tokenBytes()}`;
  let response, body;
  try {
    response = await fetch(url, {
      ...options,
      headers,
      cache: "no-store",
      signal: signal ?? AbortSignal.timeout(TIMEOUT_SECONDS * 1000),
    });
    if (response.status !== 204) body = await (isFile && response.ok ? response.blob() : response.json());
  } catch {
    throw new RequestError(0, "The server does not answer.");
  }
  if (!response.ok)
    throw new RequestError(response.status, body.message ?? `The server answered ${response.status}.`);
  return { body, status: response.status };
}

/** With a `signal`, the caller decides how long to wait. */
export const get = async (route, query, signal) => (await request(address(route, query), { signal })).body;

/** A file takes as long as it needs. */
export const getFile = async (route, query) =>
  (await request(address(route, query), { isFile: true, signal: new AbortController().signal })).body;

/** Makes a change, and asks for a token if the server wants one. Resolves to the `body` and `status`. */
export async function send(method, route, { body, query, signal } = {}) {
  const url = address(route, query);
  let reason = "Changes need an editor's token, or this server's admin token.";
  for (;;) {
    try {
      return await request(url, { method, body: JSON.stringify(body), signal });
    } catch (error) {
      if (![401, 403].includes(error.status)) throw error;
      if (!(await askForToken(reason)))
        throw new RequestError(error.status, "Nothing was changed: that needs an editor's token.");
      reason = "That token may not change this stream. Try another.";
    }
  }
}

/** Resolves to whether the change is applied yet. The server answers 202 while it is behind. */
export const put = async (route, body, query) => (await send("PUT", route, { body, query })).status === 200;

export const storyRoute = (id) => `stories/${encodeURIComponent(id)}`;
