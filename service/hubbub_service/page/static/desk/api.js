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
    body = await (isFile && response.ok ? response.blob() : response.json());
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

/** Asks for the admin token if the server wants it. Resolves to whether the change is applied yet. */
export async function put(route, change, query) {
  const url = address(route, query);
  for (
    let reason = "Changes need this server's admin token.";
    ;
    reason = "That is not the admin token. Try again."
  ) {
    try {
      return (await request(url, { method: "PUT", body: JSON.stringify(change) })).status === 200;
    } catch (error) {
      if (![401, 403].includes(error.status)) throw error;
      if (!(await askForToken(reason)))
        throw new RequestError(error.status, "Nothing was changed: that needs the admin token.");
    }
  }
}
