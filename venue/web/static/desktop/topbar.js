// The top of the page: who and when, the commands that belong to no panel, and the notices that concern all of it.
import { accountMenu } from "../shared/account/menu.js";
import { badge, h, setClass, setText } from "../shared/dom.js";
import * as format from "../shared/format.js";
import { askToNotify } from "./alerts.js";
import { everyTick, isStill, nowMs } from "./clock.js";
import { earlyClosesText } from "./early-closes.js";
import { haltsText } from "./halts.js";
import { bindKey, keyCap, showKeys } from "./keys.js";
import { openQuality } from "./quality/quality.js";
import { openScorecard } from "./scorecard.js";
import { openSettings } from "./settings.js";
import { store, watch } from "./store.js";

const LOST =
  "The connection to the venue is lost, so this screen is out of date. Your orders and proposals can still trade. Reconnecting…";

export function topbar({ onNewOrder }) {
  const { me } = store;
  const command = (selector, label, key, action) => {
    bindKey("Elsewhere", key, label, action);
    return h(selector, { onclick: () => action() }, label, keyCap(key));
  };
  return h(
    "header.topbar",
    h("span.brand", "Block Venue"),
    me.sandbox && badge("Sandbox", "warn"),
    clock(),
    lamp(),
    h(".grow"),
    h(
      ".row",
      notificationsOffer(),
      command("button", "New order", "O", onNewOrder),
      h("button.quiet", { onclick: () => openQuality() }, "Quality"),
      h("button.quiet", { onclick: openScorecard }, "Scorecard"),
      command("button.quiet", "Settings", "S", openSettings),
      command("button.quiet", "Keys", "?", showKeys),
    ),
    accountMenu(me),
  );
}

export function banners() {
  const [lost, halts] = [h(".banner.bad", { role: "alert" }), h(".banner.warn", { role: "status" })];
  watch(["connected", "halts"], () => {
    setText(lost, store.connected === false ? `${LOST} ${store.refusal}` : "");
    setText(halts, haltsText());
    document.body.classList.toggle("stale", store.connected === false);
  });
  const early = h(".banner.early", { role: "status" });
  watch(["early_closes", "indications", "invitations", "orders"], () => setText(early, earlyClosesText()));
  return [lost, halts, early];
}

function clock() {
  const [now, note] = [h("span.now"), h("span.faint")];
  const place = format.zone().split("/").at(-1).replaceAll("_", " ");
  const draw = () => {
    setText(now, format.time(nowMs()));
    setText(note, ` ${place}${isStill() ? " · clock stopped" : ""}`);
  };
  draw();
  everyTick(draw);
  return h("span", { title: "The venue's time, in this browser's zone" }, now, note);
}

function lamp() {
  const label = h("span");
  const element = h("span", label);
  watch(["connected"], () => {
    setText(label, { true: "Live", false: "Disconnected", null: "Connecting" }[store.connected]);
    setClass(element, "lamp", store.connected ? "good" : "bad");
  });
  return element;
}

function notificationsOffer() {
  if (window.Notification?.permission !== "default") return null;
  const button = h("button.quiet", { onclick: () => askToNotify().then(() => button.remove()) }, "Allow notifications");
  return button;
}
