// What the venue has told this desktop. Only `sync.js` writes to it; the screens watch it.
import { oncePerFrame } from "../shared/dom.js";

export const store = {
  me: null,
  known: false, // until the first snapshot
  connected: null, // until the first attempt has an outcome
  refusal: "", // why the venue would not give a stream
  indications: new Map(),
  invitations: new Map(),
  sentInvitations: new Map(),
  orders: new Map(),
  trades: new Map(),
  quotes: new Map(), // by symbol
  notices: [], // the latest first
  halts: [],
  early_closes: [],
  elections: {},
  settings: {},
};

const watchers = [];

/** Calls `draw` before the next frame whenever one of these fields changes, but never says "none" before the venue has. */
export function watch(fields, draw) {
  const redraw = oncePerFrame(() => (store.known || fields.includes("connected")) && draw());
  watchers.push({ fields, redraw });
  redraw();
  return redraw;
}

export function changed(field) {
  for (const { fields, redraw } of watchers) if (fields.includes(field)) redraw();
}

export const quoteOf = (symbol) => store.quotes.get(symbol) ?? {};
