// The keyboard. A bare key only moves about; whatever reaches the venue takes Alt or Enter, so stray typing is safe.
import { dialog, hasDialog, returnToDialog } from "../shared/dialog.js";
import { h } from "../shared/dom.js";

const bindings = new Map();
const help = new Map();
const IS_MAC = navigator.platform.startsWith("Mac");
const ALT = IS_MAC ? "⌥" : "Alt+";

export const keyCap = (keys) => h("kbd", { "aria-hidden": "true" }, keys.replace("Alt+", ALT));

/** Lists keys that an element handles itself. */
export function describeKey(group, keys, what) {
  help.set(group, [...(help.get(group) ?? []), [keys, what]]);
}

/** `keys` is a character, such as "N", or one with Alt, such as "Alt+Y". An `urgent` key works while a dialog is open. */
export function bindKey(group, keys, what, action, { urgent = false } = {}) {
  bindings.set(keys, { action, urgent });
  describeKey(group, keys, what);
}

export function showKeys() {
  const section = ([group, lines]) =>
    h(
      "section",
      h("h3", group),
      lines.map(([keys, what]) => h("p.row", h("span", keyCap(keys)), what)),
    );
  dialog({ title: "Keyboard", wide: true, body: h(".key-help", [...help].map(section)) });
}

/**
 * Holds the focus on `element` when the box that had it has gone. The rest of a sentence meant for the chat would
 * otherwise be taken as commands. An arrow does what Escape does.
 */
export function parkFocus(element) {
  const parked = new AbortController();
  element.tabIndex = -1;
  element.focus();
  element.addEventListener(
    "keydown",
    (event) => {
      if (event.altKey || event.ctrlKey || event.metaKey) return;
      if (event.key.length === 1) event.preventDefault();
      if (event.key.startsWith("Arrow")) (hasDialog() ? returnToDialog : bindings.get("Esc").action)();
    },
    { signal: parked.signal },
  );
  element.addEventListener(
    "blur",
    () => {
      parked.abort();
      element.removeAttribute("tabindex");
    },
    { signal: parked.signal },
  );
}

function nameOf(event) {
  if (event.key === "Escape") return "Esc";
  if (!event.altKey) return event.key.length === 1 ? event.key.toUpperCase() : event.key;
  // Option turns a Mac's letters into other characters, which leaves only the key's place to go by.
  return `Alt+${/^[a-z]$/i.test(event.key) ? event.key.toUpperCase() : event.code.replace("Key", "")}`;
}

function isTyping({ target, key, altKey, isComposing }) {
  if (isComposing) return true;
  if (altKey) return IS_MAC && target.matches(".chat input, dialog input"); // there Option+Y types a yen sign
  return key !== "Escape" && target.matches("input:not([type=checkbox]), select, textarea");
}

addEventListener("keydown", (event) => {
  if (!event.key || event.defaultPrevented || event.ctrlKey || event.metaKey) return;
  const { action, urgent } = bindings.get(nameOf(event)) ?? {};
  if (!action || isTyping(event) || (hasDialog() && !urgent)) return;
  event.preventDefault();
  if (!event.repeat) action();
});
