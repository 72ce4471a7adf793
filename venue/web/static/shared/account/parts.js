// What the screens about logins share.
import { confirm, dialog } from "../dialog.js";
import { h } from "../dom.js";
import { attempt } from "../toast.js";

export const segment = encodeURIComponent;

/** Asks first, and shows how it went. */
export async function confirmed({ title, text, action, tone, call, done }) {
  if (await confirm(title, text, action, tone)) await attempt(call, done);
}

/** The venue keeps only a hash of it. */
export function showOnce(title, text, secret) {
  const copy = () => attempt(() => navigator.clipboard.writeText(secret), "Copied.");
  const body = [
    h("p", text),
    h("p.mono.secret", secret),
    h(
      ".row",
      h("span.grow.muted", "It cannot be shown again."),
      navigator.clipboard && h("button", { onclick: copy }, "Copy"),
    ),
  ];
  return dialog({ title, body });
}
