// The venue's API, and the token that opens it.

import { notify } from "./widgets.js";

const KEY = "simvenue.token";
const PATIENCE_MS = 15000;
export const LONG_PATIENCE_MS = 600000; // an audit reads a session's whole journal

// Its status is 0 if the venue did not answer.
export class ApiError extends Error {
  constructor(status, text) {
    super(text);
    this.status = status;
  }
}

export const token = {
  get: () => sessionStorage.getItem(KEY),
  keep: (value) => sessionStorage.setItem(KEY, value.trim()),
  forget: () => sessionStorage.removeItem(KEY),
};

export const refreshSoon = () => dispatchEvent(new Event("refresh"));

async function request(parts, query, options, patienceMs = PATIENCE_MS) {
  const path = `api/${parts.map(encodeURIComponent).join("/")}${query ? `?${new URLSearchParams(query)}` : ""}`;
  const headers = { Authorization: `Bearer ${(token.get() ?? "").replace(/[^!-~]/g, "?")}` };
  let response, text;
  try {
    const signal = AbortSignal.timeout(patienceMs);
    response = await fetch(path, { headers, signal, cache: "no-store", ...options });
    text = await response.text();
  } catch {
    throw new ApiError(0, "the venue does not answer");
  }
  if (response.ok) return text;
  const ours = response.headers.get("Content-Type")?.includes("json");
  throw new ApiError(response.status, ours ? JSON.parse(text).error : `status ${response.status}`);
}

export const getText = (parts, query) => request(parts, query);
export const get = async (parts, query, patienceMs) => JSON.parse(await request(parts, query, {}, patienceMs));

// Any action, however long it takes. Gives the answer's text.
export function call(method, parts, values) {
  if (method !== "GET") return request(parts, null, { method, body: JSON.stringify(values) }, LONG_PATIENCE_MS);
  const query = Object.entries(values).map(([name, value]) => [name, value.rawJSON ?? value]);
  return request(parts, query.length ? query : null, {}, LONG_PATIENCE_MS);
}

// Gives null if the actor is down, or the thing is gone.
export const getIfThere = (parts, query) =>
  get(parts, query).catch((error) => {
    if (error.status === 503 || error.status === 404) return null;
    throw error;
  });

// Posts, and says how it went. `done` may be a function of the answer. Gives null if it failed.
export async function act(done, parts, body = {}) {
  try {
    const answer = JSON.parse(await request(parts, null, { method: "POST", body: JSON.stringify(body) }));
    notify(typeof done === "function" ? done(answer) : done);
    return answer;
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    notify(error.status ? `Refused: ${error.message}` : "No answer. It may or may not have been done.", "bad");
    return null;
  } finally {
    refreshSoon();
  }
}
