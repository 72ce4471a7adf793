// API keys: a list of them, and making one.
import { api } from "../api.js";
import * as column from "../columns.js";
import { dialog } from "../dialog.js";
import { empty, h } from "../dom.js";
import * as format from "../format.js";
import { checkbox, field, input, select } from "../forms.js";
import { Table } from "../table.js";
import { withCode } from "./code.js";
import { confirmed, segment, showOnce } from "./parts.js";

const DAY_MS = 86_400_000;
const SCOPES = {
  read: ["Read", "See all that you can see."],
  blotter: ["Sweep a blotter", "Upload your blotter, and nothing else."],
  write: ["Write", "Act as you can, including trading."],
};
const LIFETIMES = [[30, "30 days"], [90, "90 days"], [365, "A year"], ["", "Until it is withdrawn"]]; // prettier-ignore

/** `reload` runs after any act on a key. */
export function keysTable(reload, { owners = false } = {}) {
  const withdraw = (key) =>
    confirmed({
      title: `Withdraw the key: ${key.label}`,
      text: "Any program that uses it is refused from now on. This cannot be undone.",
      action: "Withdraw",
      call: () => api.delete(`/keys/${segment(key.id)}`),
      done: "The key is withdrawn.",
    }).then(reload);
  const release = (key) =>
    confirmed({
      title: `Confirm the key: ${key.label}`,
      text: "It has been held since a password's reset, or a restore from a backup. Confirm it only if its owner made it, and it was never withdrawn.",
      action: "Confirm",
      tone: "primary",
      call: () => withCode((proof) => api.post(`/keys/${segment(key.id)}/confirm`, proof)),
      done: "The key works again.",
    }).then(reload);
  return new Table({
    label: "API keys",
    empty: empty("No API keys"),
    columns: [
      owners && column.text("User", "user", { width: 96, fits: true, tone: () => "strong" }),
      column.text("Label", "label"),
      column.text("May", (key) => key.may.join(", "), { width: 64, fits: true }),
      column.text("From", (key) => key.networks.join(", ") || "Anywhere", { tone: () => "muted" }),
      column.text("Expires", (key) => (key.expires ? format.date(key.expires) : "Never"), { width: 88 }),
      column.status("State", "state", { active: "good", held: "warn" }, { width: 72 }),
      column.actions((key) => [key.state === "held" && ["Confirm", release], ["Withdraw", withdraw, "danger"]]),
    ].filter(Boolean),
  });
}

export async function makeKey(me) {
  const offered = Object.keys(SCOPES).filter((scope) => scope !== "blotter" || me.role === "member");
  let made;
  async function submit({ label, networks, days, ...ticked }) {
    const may = offered.filter((scope) => ticked[scope]);
    if (!may.length) throw new Error("Tick at least one thing that the key may do.");
    const expires = days ? new Date(Date.now() + days * DAY_MS).toISOString() : undefined;
    const key = { label, may, networks: networks.split(/[\s,]+/).filter(Boolean), expires };
    made = await withCode((proof) => api.post("/keys", { ...key, ...proof }));
  }
  const body = [
    field("Label", input("label", { required: true, maxlength: 64 }), "Which program it is for"),
    h("h3", "It may"),
    offered.map((scope) => checkbox(scope, SCOPES[scope][0], {}, SCOPES[scope][1])),
    field("Only from", input("networks", { placeholder: "Anywhere" }), "Addresses or networks, such as 10.1.0.0/16"),
    field("Lasts", select("days", LIFETIMES, { value: 90 })),
  ];
  if (await dialog({ title: "New API key", body, action: "Make the key", submit }))
    await showOnce(`The key: ${made.label}`, "The program sends this in place of a login's token.", made.key);
}
