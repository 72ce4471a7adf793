// Keeps the store equal to the venue. Every connection begins with a snapshot, which replaces all that was known.
import { applyProgress } from "../shared/progress.js";
import { follow } from "../shared/stream.js";
import { setClock } from "./clock.js";
import { noticeOf } from "./notices.js";
import { changed, store } from "./store.js";

const byId = (row) => row.id;
// For each event of one row: its field in the store and in a snapshot, and its key.
const ROWS = {
  indication: { field: "indications", listed: "indications", key: byId },
  invitation: { field: "invitations", listed: "invitations", key: byId },
  sent_invitation: { field: "sentInvitations", listed: "sent_invitations", key: byId },
  order: { field: "orders", listed: "orders", key: byId },
  trade: { field: "trades", listed: "trades", key: (trade) => trade.key },
};
const WHOLE = ["halts", "early_closes", "elections", "settings"];
const MOST_NOTICES = 500;

function set(field, value) {
  store[field] = value;
  changed(field);
}

function replaceAll(snapshot) {
  setClock(snapshot.now, snapshot.clock_still);
  for (const { field, listed, key } of Object.values(ROWS))
    set(field, new Map(snapshot[listed].map((row) => [key(row), row])));
  for (const field of WHOLE) set(field, snapshot[field] ?? {});
  set("quotes", new Map(snapshot.quotes.map((quote) => [quote.symbol, quote])));
  store.known = true;
  changed("notices");
  set("connected", true);
}

function apply(name, data) {
  const rows = ROWS[name.replace(/_gone$/, "")];
  if (rows) {
    if (name.endsWith("_gone")) store[rows.field].delete(data.id);
    else store[rows.field].set(rows.key(data), data);
    changed(rows.field);
  } else if (name === "quotes") {
    for (const quote of data) store.quotes.set(quote.symbol, quote);
    changed("quotes");
  } else if (name === "progress") {
    applyProgress(store.orders, data);
    changed("orders");
  } else if (WHOLE.includes(name)) set(name, data);
  else if (name === "time") setClock(data.now);
  else if (name === "snapshot") replaceAll(data);
}

export function startSync(onNotice) {
  follow("/stream", {
    onEvent(name, data) {
      const notice = noticeOf(name, data); // before the store forgets how the row was
      apply(name, data);
      if (!notice) return;
      set("notices", [
        { ...notice, number: (store.notices[0]?.number ?? 0) + 1 },
        ...store.notices.slice(0, MOST_NOTICES - 1),
      ]);
      onNotice(notice);
    },
    onLost(cause) {
      store.refusal = cause?.status ? cause.message : "";
      set("connected", false);
    },
  });
}
