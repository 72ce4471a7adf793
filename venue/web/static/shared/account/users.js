// Users and their keys: a firm's for its administrator, and everyone's for the operator.
import { api } from "../api.js";
import * as column from "../columns.js";
import { dialog } from "../dialog.js";
import { h, setText } from "../dom.js";
import * as format from "../format.js";
import { input } from "../forms.js";
import { Table } from "../table.js";
import { withCode } from "./code.js";
import { keysTable } from "./keys.js";
import { confirmed, segment, showOnce } from "./parts.js";

const MOST_DIFFERENCES = 5;
const pathOf = (user, what) => `/users/${segment(user.name)}/${what}`;
const ways = (user) =>
  [user.has_password && "password", user.single_sign_on && "single sign-on"].filter(Boolean).join(", ");
const factor = (user) => (user.second_factor ? "on" : user.second_factor_required ? "to_set_up" : "off");

function differencesText(lines) {
  if (!lines.length) return "";
  const more = lines.length > MOST_DIFFERENCES ? `; and ${lines.length - MOST_DIFFERENCES} more` : "";
  return `The configuration differs from the record, which stands: ${lines.slice(0, MOST_DIFFERENCES).join("; ")}${more}.`;
}

const logOut = (user) => ({
  text: "Every login of this user ends now. Orders and API keys are not affected.",
  call: () => api.delete(pathOf(user, "logins")),
  done: `${user.name} is logged out.`,
});
const resetPassword = (user) => ({
  text: "The present password stops working, every login ends, and API keys are held until they are confirmed. You get a temporary password to pass on.",
  async call() {
    const { password } = await withCode((proof) => api.post(pathOf(user, "password"), proof));
    await showOnce(`Temporary password: ${user.name}`, "It must be changed at the next login.", password);
  },
});
const resetFactor = (user) => ({
  text: "For a lost phone: its codes stop working, and every login ends. Be sure who is asking, because no code is needed until a new phone is set up.",
  call: () => withCode((proof) => api.delete(pathOf(user, "second-factor"), proof)),
  done: `The second factor of ${user.name} is reset.`,
});
const withdraw = (user) => ({
  text: "Its logins, password and keys end for good, and so do its indications. Only the configuration can reinstate it.",
  call: () => api.post(pathOf(user, "withdraw")),
  done: `${user.name} is withdrawn.`,
});

export class Users {
  #users = [];

  constructor(me) {
    this.me = me;
    this.error = h("p.error", { role: "alert" });
    this.differences = h("p.banner.warn", { role: "status" });
    this.filter = input("find", { placeholder: "Find", "aria-label": "Find", oninput: () => this.#draw() });
    this.table = new Table({ label: "Users", key: (user) => user.name, columns: this.#columns() });
    this.keys = keysTable(() => this.load(), { owners: true });
    const tools = [this.filter, h("span.grow"), h("button.quiet", { onclick: () => this.load() }, "Refresh")];
    this.panels = [
      h(
        "section.panel.users",
        h(".toolbar", h("h2", "Users"), tools),
        this.error,
        this.differences,
        this.table.element,
      ),
      h("section.panel.listed", h(".toolbar", h("h2", "API keys")), this.keys.element),
    ];
  }

  async load() {
    try {
      const [users, record] = await Promise.all([api.get("/users"), this.me.staff && api.get("/ops/logins")]);
      this.#users = users;
      setText(this.differences, record ? differencesText(record.differences) : "");
      setText(this.error, "");
    } catch (error) {
      setText(this.error, error.message);
    }
    this.#draw();
  }

  #draw() {
    const sought = this.filter.value.trim().toLowerCase();
    const shown = this.#users.filter((user) => `${user.name} ${user.firm ?? ""}`.toLowerCase().includes(sought));
    this.table.setRows(shown);
    this.keys.setRows(shown.flatMap((user) => user.keys));
  }

  #columns() {
    const { staff } = this.me;
    const role = (user) => (user.administrator ? "administrator" : (user.role ?? "user"));
    return [
      column.text("User", "name", { tone: () => "strong" }),
      staff && column.text("Firm", (user) => user.firm ?? "Staff"),
      column.words("Role", role, { width: 100 }),
      column.status("State", "state", { active: "good", barred: "warn", withdrawn: "bad" }, { width: 84 }),
      column.text("Logs in by", (user) => format.sentence(ways(user)), { width: 84, fits: true, tone: () => "muted" }),
      column.status("Second factor", factor, { on: "good", to_set_up: "warn" }, { width: 96 }),
      column.quantity("Logins", "logins", { width: 56 }),
      column.actions((user) => this.#acts(user)),
    ].filter(Boolean);
  }

  /** One's own password and second factor are changed under Account, which asks for the present ones. */
  #acts(user) {
    if (user.state === "withdrawn" || user.name === this.me.user) return [];
    const offer = (action, describe, style) => {
      const run = () => confirmed({ title: `${action}: ${user.name}`, action, ...describe(user) });
      return [action, () => run().then(() => this.load()), style];
    };
    return [
      user.logins > 0 && offer("End logins", logOut),
      user.second_factor && offer("Reset factor", resetFactor),
      user.has_password && offer("Reset password", resetPassword),
      this.me.staff && offer("Withdraw", withdraw, "danger"),
    ];
  }
}

export function openUsers(me) {
  const users = new Users(me);
  users.load();
  return dialog({ title: `Users of ${me.firm}`, wide: true, body: users.panels });
}
