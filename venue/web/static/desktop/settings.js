// The firm's elections (WHO-5), the trader's settings (IND-7), and this browser's alerts.
import { api } from "../shared/api.js";
import { dialog } from "../shared/dialog.js";
import { h } from "../shared/dom.js";
import * as format from "../shared/format.js";
import { checkbox, field, input, select } from "../shared/forms.js";
import { toast } from "../shared/toast.js";
import { askToNotify, canNotify } from "./alerts.js";
import { STATES } from "./blotter/changes.js";
import { preference, setPreference } from "./preferences.js";
import { play } from "./sounds.js";
import { store } from "./store.js";

const ELECTIONS = {
  negotiation: ["Negotiation", "Off keeps the firm's indications from matching."],
  partners: ["Trade with partners", "Block orders may cross with brokers' orders."],
  broker_blocks: ["Broker blocks", "Show brokers' blocks against unmatched indications."],
  targeted: ["Targeted invitations", "Send and receive them, if the firm qualifies."],
  algo_invitations: ["Invitations for orders", "The venue invites likely contras for large block orders."],
  manual_contras: ["Meet indications", "Block orders are shown to members as a contra."],
  self_cross: ["Cross with yourself", "In the limit, close and VWAP books."],
  proprietary_contras: ["Meet proprietary firms", "Off passes over firms that trade for their own account."],
  conditional_contras: ["Meet conditional orders", "Off keeps your orders from waiting for a firm-up."],
  unreliable_contras: ["Meet unreliable firms", "Off passes over conditionals of firms that seldom firm up."],
  disclose_executions: ["Disclose executions", "Count trades in the statistics published after the close."],
};
const PERCENTAGES = ["tolerance_pct", "adv_pct", "worst_mid_pct"];

export function openSettings() {
  const { elections, settings, me } = store;
  const offered = Object.entries(ELECTIONS).filter(([name]) => name in elections);
  const firm = h(
    "section.stack",
    h("h3", `Elections, for all of ${me.firm}`),
    !me.may_elect && h("p.muted", "Only your firm's administrator can change these."),
    offered.map(([name, [title, hint]]) =>
      checkbox(name, title, { checked: elections[name], disabled: !me.may_elect }, hint),
    ),
  );
  const own = h("section.stack", me.role === "member" && traderControls(settings), browserControls());

  // Only what was changed here is sent, so a colleague's change to another election stands.
  async function submit(typed) {
    const read = (name) =>
      PERCENTAGES.includes(name) ? (format.parsePercent(typed[name]) ?? null) : typed[name] === "" ? null : typed[name];
    const edits = (held) =>
      Object.keys(held)
        .filter((name) => name in typed && read(name) !== held[name])
        .map((name) => [name, read(name)]);
    for (const [path, changes] of [
      ["/settings", edits(settings)],
      ["/elections", edits(elections)],
    ]) {
      if (changes.length) await api.patch(path, Object.fromEntries(changes));
    }
    setPreference("sound", typed.sound);
    if (canNotify()) setPreference("notifications", typed.notifications);
    toast("Settings saved.", "good");
  }
  return dialog({
    title: "Settings",
    wide: true,
    body: h(".settings", offered.length > 0 && firm, own),
    submit,
    action: "Save",
  });
}

function traderControls(settings) {
  const percent = (name, placeholder) => input(name, { value: settings[name] ?? "", placeholder });
  const tick = (name, label) => checkbox(name, label, { checked: settings[name] });
  const states = [["", "The market's default"], ...STATES.map((state) => [state, format.words(state)])];
  return [
    h("h3", "Your indications"),
    h(
      ".fields",
      field("New ones start", select("default_state", states, { value: settings.default_state ?? "" })),
      field("Worst mid-peg move, %", percent("worst_mid_pct", "Any")),
      field("Tolerance, % of working", percent("tolerance_pct", "The market's default")),
      field("Tolerance, % of ADV", percent("adv_pct", "The market's default")),
    ),
    tick("use_adv", "Use the ADV term in tolerances"),
    tick("limit_against_mid", "Judge limits against the mid, not the bid or ask"),
    tick("passive_after_missed", "Turn passive after a missed invitation"),
    tick("limit_alert", "Alert when the price reaches an outside one's limit"),
  ];
}

function browserControls() {
  async function onNotifications({ target }) {
    if (!target.checked || (await askToNotify())) return;
    target.checked = false;
    toast("The browser blocks notifications for this site. Allow them in its site settings.", "warn");
  }
  return [
    h("h3", "This browser"),
    h(
      ".row",
      checkbox("sound", "Sound for matches, proposals and trades", { checked: preference("sound") }),
      h("button.small", { onclick: () => play("match", true) }, "Try"),
    ),
    checkbox("notifications", "Notifications while the page is not in front", {
      checked: canNotify() && preference("notifications"),
      onchange: onNotifications,
    }),
  ];
}
