// The ticket of a targeted invitation (INV-2).
import { api } from "../../shared/api.js";
import { h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { checkbox, field, input, select } from "../../shared/forms.js";
import { StockPicker } from "../../shared/tickets/stock-picker.js";
import { ticket, typedTerms } from "../../shared/tickets/ticket.js";
import { store } from "../store.js";

const DURATIONS_S = [60, 120, 300, 600, 1800, 3600, 7200];
const USUAL = { seconds: 300, lookbackDays: 20, recipients: 5 };
const AUDIENCES = [
  ["", "Anyone with opposite interest"],
  ["traded", "Only those who traded with me"],
  ["invited", "Only those who invited me today"],
  ["traded,invited", "Those who traded with or invited me"],
];

export async function openInvitationTicket({ id, symbol, side, working, limit }) {
  const stock = await api.get(`/stocks/${encodeURIComponent(symbol)}`);
  if (!stock.inviting) throw new Error("This market has no targeted invitations.");
  if (!stock.inviting.permitted) {
    throw new Error(
      store.elections.targeted
        ? "Your firm does not qualify for targeted invitations this quarter."
        : "Turn on targeted invitations in Settings first.",
    );
  }
  const { minimum, lookback_days: lookbacks, least_seconds: leastSeconds } = stock.inviting;
  const durations = [leastSeconds, ...DURATIONS_S.filter((seconds) => seconds > leastSeconds)];
  const nearest = (choices, usual) => choices.find((choice) => choice >= usual) ?? choices.at(-1);
  const picker = new StockPicker(symbol);
  const body = h(
    ".fields",
    picker.element,
    field("Quantity", input("quantity", { required: true, value: format.quantity(working) })),
    field("Minimum execution size", input("minimum", { required: true, value: format.quantity(minimum) })),
    field("Limit", input("limit", { value: limit ?? "", placeholder: "None" })),
    field(
      "Lasts",
      select(
        "seconds",
        durations.map((seconds) => [
          seconds,
          seconds % 60 ? `${seconds} seconds` : format.count(seconds / 60, "minute"),
        ]),
        { value: nearest(durations, USUAL.seconds) },
      ),
    ),
    field("Most recipients", input("recipients", { required: true, type: "number", min: 1, value: USUAL.recipients })),
    field(
      "Look-back",
      select(
        "lookback",
        lookbacks.map((days) => [days, days ? `Today and ${format.count(days, "day")}` : "Today only"]),
        { value: nearest(lookbacks, USUAL.lookbackDays) },
      ),
    ),
    h(".wide", field("Send to", select("only", AUDIENCES))),
    h(".wide", checkbox("cancel", "Cancel the order once all have dismissed it")),
    h(
      "p.wide.muted",
      `Recipients see the stock and the side. It is also a firm block order. Both sizes must reach ${format.quantity(minimum)}.`,
    ),
  );
  const submit = (typed) =>
    api.post(`/indications/${id}/invite`, {
      quantity: format.parseQuantity(typed.quantity),
      minimum: format.parseQuantity(typed.minimum, "The minimum execution size"),
      limit: format.parsePrice(typed.limit, "The limit") ?? null,
      recipients: Number(typed.recipients),
      lookback_days: Number(typed.lookback),
      seconds: Number(typed.seconds),
      only: typed.only ? typed.only.split(",") : [],
      cancel_when_dismissed: typed.cancel,
    });
  await ticket({
    picker,
    terms: (typed) => typedTerms({ ...typed, side }),
    stands: { quantity: (size) => size === working, price: limit },
    limitIfBlank: limit,
    title: `Invite ${side === "buy" ? "sellers" : "buyers"} of ${symbol}`,
    body,
    submit,
    action: "Send invitation",
    tone: `primary.${side}`,
  });
}
