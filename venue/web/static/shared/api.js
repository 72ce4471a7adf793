// The venue's HTTP API for one login. The token lives in this tab only.

const ROOT = "/api/v1";
const TOKEN = "venue.token";
const WHY_ENDED = "venue.ended";
const TIMEOUT_MS = 60_000;

export class ApiError extends Error {
  /** `status` is 0 when there was no answer. `body` is the venue's whole error. */
  constructor(status, body) {
    super(body.message.replace(/^./gm, (first) => first.toUpperCase()));
    Object.assign(this, { status, code: body.code, body });
  }
}

export const hasLogin = () => sessionStorage.getItem(TOKEN) !== null;

export const keepToken = (token) => sessionStorage.setItem(TOKEN, token);

let causeOfEnd = () => null;

/** `cause()` is asked when the login has ended, and gives null if it does not know why. */
export const explainEndBy = (cause) => (causeOfEnd = cause);

export async function logOut() {
  await api.post("/logout").catch(() => {}); // the token is forgotten here even if the venue cannot be reached
  endLogin("");
}

/** Reloading leaves nothing of this user on the page for the next one. */
function endLogin(why) {
  if (!hasLogin()) return;
  sessionStorage.removeItem(TOKEN);
  sessionStorage.setItem(WHY_ENDED, why);
  location.reload();
}

export function takeWhyLoginEnded() {
  const why = sessionStorage.getItem(WHY_ENDED);
  sessionStorage.removeItem(WHY_ENDED);
  return why;
}

/** The Response of a call that succeeded. A file is sent as it is, and any other body as JSON. */
export async function request(method, path, body, signal = AbortSignal.timeout(TIMEOUT_MS)) {
  const headers = hasLogin() ? { Authorization: `Bearer ${sessionStorage.getItem(TOKEN)}` } : {};
  if (body !== undefined)
    headers["Content-Type"] = body instanceof Blob ? "application/octet-stream" : "application/json";
  const payload = body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(ROOT + path, { method, headers, body: payload, signal, cache: "no-store" }).catch(() => {
    const doubt = method === "GET" || !hasLogin() ? "" : " Check whether this took effect before you repeat it.";
    throw new ApiError(0, { code: "unreachable", message: `The venue did not answer.${doubt}` });
  });
  if (response.ok) return response;
  if (response.status === 401) endLogin(`${causeOfEnd() ?? "Your login has ended."} Log in again to carry on.`);
  const error = await response.json().catch(() => null);
  throw new ApiError(response.status, { code: "failed", message: `The venue answered ${response.status}.`, ...error });
}

async function call(method, path, body) {
  const text = await (await request(method, path, body)).text();
  return text ? JSON.parse(text) : null;
}

/** Blank values are left out. */
export function withQuery(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== null && value !== "");
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

export const api = {
  get: (path, query) => call("GET", withQuery(path, query)),
  post: (path, body = {}) => call("POST", path, body),
  put: (path, body) => call("PUT", path, body),
  patch: (path, body) => call("PATCH", path, body),
  delete: (path, body) => call("DELETE", path, body),
};

export async function download(path, query, filename) {
  const response = await request("GET", withQuery(path, query));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = filename;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), TIMEOUT_MS);
}
