// Brief messages, the latest first, in a strip of their own so that they cover nothing. A click dismisses one.
import { h } from "./dom.js";

const MOST = 3;
const SHOWN_MS = { bad: 10_000, warn: 8000 };
const strip = document.body.appendChild(h(".toasts.beside-dialogs", { role: "status" }));

/** One that stays until its caller removes it, such as for work in progress. Gives its element. */
export function lastingToast(text, tone = "accent") {
  const element = h(`.toast.${tone}`, { title: text, onclick: () => element.remove() }, text);
  strip.prepend(element);
  if (strip.children.length > MOST) strip.lastChild.remove();
  return element;
}

/** The tone is `accent`, `good`, `warn` or `bad`. */
export function toast(text, tone = "accent", onClick = null) {
  const element = lastingToast(text, tone);
  element.addEventListener("click", onClick);
  setTimeout(() => element.remove(), SHOWN_MS[tone] ?? 4000);
}

/** Runs an action, and shows its error if it fails. Gives whether it succeeded. */
export async function attempt(action, success) {
  try {
    await action();
  } catch (error) {
    toast(error.message, "bad");
    return false;
  }
  if (success) toast(success, "good");
  return true;
}
