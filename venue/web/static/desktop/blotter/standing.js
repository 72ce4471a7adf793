// Where an indication stands, in one word for the blotter and a sentence for the panel.
import * as format from "../../shared/format.js";
import { haltOf } from "../halts.js";

const ORDERS = {
  automatic: ["Automatic", "Its working quantity is a block order, and crosses at the mid without you."],
  broker_block: ["Taking block", "Its order for the broker block lasts a few seconds, and cannot be cancelled."],
  invitation: ["Inviting", "Your targeted invitation is out, and is also a block order."],
};
const INELIGIBLE = {
  outside: ["Outside", "Nobody can match it until you make it passive or active."],
  below_minimum: ["Below minimum", "Its working quantity is below the stock's minimum."],
  limit_away: ["Limit away", "Its limit is away from the market. It matches again when the market comes back."],
  election: ["Negotiation off", "Your firm has turned off negotiation. You can turn it on in Settings."],
};
export const COARSE =
  "Your firm has tried several sizes in this stock today, so this one finds contras with its working quantity rounded down, and its tolerance up, to 1, 2, 5, 10 and so on. Trades use the exact figures.";
export const RANK = { theirTurn: 0, negotiating: 1, activeMatch: 2, match: 3, opportunity: 4, rest: 5 };

/** `{rank, label, tone, help, until?}`. The lower the rank, the more it needs its trader. */
export function standing(indication) {
  const { negotiation, contras, order, opportunity, ineligible } = indication;
  if (negotiation) return negotiating(negotiation);
  if (contras.length) return matched(indication);
  if (order) {
    const [label, help] = ORDERS[order.function] ?? ORDERS.automatic;
    return { rank: RANK.rest, label, tone: "accent", help, until: order.expires };
  }
  if (opportunity) {
    const help = opportunity.in_range
      ? "Brokers have enough on the other side to trade at the mid now."
      : "Brokers have a block, but the mid is outside their limits for now.";
    return {
      rank: RANK.opportunity,
      label: opportunity.in_range ? "Broker block" : "Block out of range",
      tone: opportunity.in_range ? "accent" : "muted",
      help,
    };
  }
  if (!indication.available) return { rank: RANK.rest, label: "Done", tone: "muted", help: "It has no shares left." };
  const stopped = haltOf(indication.symbol);
  if (stopped)
    return {
      rank: RANK.rest,
      label: stopped,
      tone: stopped === "Market closed" ? "faint" : "bad",
      quiet: stopped === "Market closed",
      help: "Nothing matches in this stock for now. The indication stays.",
    };
  const [label, help] = INELIGIBLE[ineligible] ?? [
    "No match",
    "Nobody sees this indication. You will hear as soon as a contra matches it.",
  ];
  return { rank: RANK.rest, label, tone: "faint", help, quiet: true };
}

function negotiating({ proposal, closes, traded }) {
  if (!proposal) {
    const help = traded
      ? `Traded ${format.quantity(traded)}. Either of you can propose more.`
      : "No proposal stands. Either of you can make one.";
    return { rank: RANK.negotiating, label: "Negotiating", tone: "accent", help, until: closes };
  }
  if (proposal.mine)
    return {
      rank: RANK.negotiating,
      label: "Proposed",
      tone: "accent",
      help: `For ${format.quantity(proposal.quantity)}. Firm until answered or withdrawn.`,
      until: proposal.expires,
    };
  return { rank: RANK.theirTurn, label: "Your turn", tone: "warn", help: "", until: proposal.expires };
}

function matched({ contras, state }) {
  const active = contras.filter((contra) => contra.active).length;
  const more = contras.length > 1 ? ` ×${contras.length}` : "";
  if (active) {
    const who =
      contras.length > 1
        ? `${active} of ${contras.length} contras ${active > 1 ? "are" : "is"} active.`
        : "The contra is active.";
    return {
      rank: RANK.activeMatch,
      label: `Active match${more}`,
      tone: "good",
      help: `${who} Propose to start a negotiation.`,
    };
  }
  const next =
    state === "active"
      ? "You are active, so you can be invited."
      : "Go active to show that you are ready to be invited.";
  return { rank: RANK.match, label: `Passive match${more}`, tone: "passive", help: `No contra is active yet. ${next}` };
}
