// Dialogs. Enter submits, Escape closes, and the focus returns to where it was.
// They shut off the page as the browser's modal ones do, but for what cannot wait: a proposal runs out in seconds.
import { h } from "./dom.js";
import { submitting } from "./forms.js";

const KEPT = ".beside-dialogs";
const STOPS = "input, select, textarea, button, a[href], [tabindex]";
const READING_MS = 1000; // longer than a doubled Enter or click
const open = []; // the topmost last

export const hasDialog = () => open.length > 0;

/** Gives the focus back to the topmost dialog, where it last was. */
export const returnToDialog = () => open.at(-1).focused.focus();

/**
 * `submit(values)` may throw: the dialog then stays open and shows the message. Without it there is only Close.
 * For its first `readingMs` it takes no Enter and cannot be submitted. Resolves, once closed, to whether it was submitted.
 */
export function dialog({
  title,
  body,
  submit,
  action = "OK",
  tone = "primary",
  wide = false,
  back = "Cancel",
  readingMs = 0,
}) {
  const { promise: closed, resolve } = Promise.withResolvers();
  const error = h("p.error", { role: "alert" });
  const send = submit && h(`button.${tone}`, { type: "submit", disabled: readingMs > 0 }, action);
  const form = h(
    "form",
    h("h2", title),
    h(".content.stack", body, error),
    h("footer", h("button", { onclick: () => close(false) }, submit ? back : "Close"), send),
  );
  const element = h(
    wide ? "dialog.wide" : "dialog",
    { "aria-label": title, tabindex: -1, onclose: () => close(false) },
    form,
  );
  const veil = h(".veil", { onmousedown: (event) => event.target === veil && event.preventDefault() }, element);
  const entry = { element, close, focused: element };
  const opener = document.activeElement;

  function close(submitted) {
    if (!veil.isConnected) return;
    veil.remove();
    open.splice(open.indexOf(entry), 1);
    shutOff(document.body);
    if (document.activeElement === document.body) opener.focus();
    resolve(submitted);
  }

  submitting(form, error, async (values) => {
    await submit?.(values);
    close(true);
  });
  element.addEventListener("focusin", ({ target }) => (entry.focused = target));
  element.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && send?.disabled) event.preventDefault();
    if (event.key === "Tab") keepTabWithin(element, event);
  });
  if (readingMs) setTimeout(() => (send.disabled = false), readingMs);
  open.push(entry);
  document.body.append(veil);
  element.show();
  shutOff(document.body);
  document.activeElement.select?.();
  return closed;
}

/** The focus starts on the way out, so a stray Enter confirms nothing. Only one of the buttons says "Cancel". */
export const confirm = (title, text, action, tone = "danger") =>
  dialog({
    title,
    body: h("p", text),
    action,
    tone,
    back: action.startsWith("Cancel") ? "Go back" : "Cancel",
    submit() {},
  });

/** A second question, on top of the dialog that led to it. The click or the key that opened it cannot answer it too. */
export const insist = (title, body, action) =>
  dialog({ title, body, action, tone: "danger", back: "Go back", readingMs: READING_MS, submit() {} });

function shutOff(parent) {
  for (const child of parent.children) {
    if (child.querySelector(KEPT)) shutOff(child);
    else child.inert = hasDialog() && !child.matches(KEPT) && !child.contains(open.at(-1).element);
  }
}

function keepTabWithin(element, event) {
  const stops = [...element.querySelectorAll(STOPS)].filter(
    (one) => one.tabIndex >= 0 && !one.disabled && one.checkVisibility(),
  );
  if (event.shiftKey) stops.reverse();
  if (event.target !== stops.at(-1) && event.target !== element) return;
  event.preventDefault();
  stops[0].focus();
}

addEventListener("keydown", (event) => {
  if (event.key !== "Escape" || !hasDialog() || event.defaultPrevented || event.isComposing) return;
  event.preventDefault();
  if (event.repeat) return;
  if (event.target.closest(KEPT)) returnToDialog();
  else open.at(-1).close(false);
});

// A held Enter would otherwise run through a ticket and its question, or accept one proposal after another.
addEventListener(
  "keydown",
  (event) => {
    if (event.key !== "Enter" || !event.repeat || event.target.matches("textarea")) return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);
