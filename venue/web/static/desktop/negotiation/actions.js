// The calls of a negotiation.
import { api } from "../../shared/api.js";
import * as format from "../../shared/format.js";
import { isMeant, priceDoubt, sizeDoubt } from "../../shared/tickets/outliers.js";
import { quoteOf, store } from "../store.js";

const meantSizes = new Map(); // by indication: the last that was sent, which each counter need not ask about again

export const act = ({ id }, action, body) => api.post(`/indications/${id}/${action}`, body);

/** Resolves to whether it was sent. */
export const propose = (indication, terms) => commit(indication, "propose", terms, terms.price);

export function accept(indication, proposal, quantity) {
  return commit(indication, "accept", { proposal: proposal.id, quantity }, proposal.price);
}

/** What is confirmed is sent unchanged, so an acceptance still names the proposal that was read. */
async function commit(indication, action, body, price) {
  const { id, side, symbol, working } = indication;
  const [terms, quote] = [{ side, quantity: body.quantity, price: price === "mid" ? null : price }, quoteOf(symbol)];

  async function sendIfMeant(doubts, confirm) {
    if (!(await isMeant(terms, quote, doubts))) return false;
    if (!store.connected)
      throw new Error("The connection is lost, so this screen may be out of date. Nothing was sent.");
    // A counter must not turn into an invitation to another contra while the question is open.
    if (doubts.some(Boolean) && store.indications.get(id)?.negotiation?.contra !== indication.negotiation?.contra)
      throw new Error("The negotiation changed meanwhile. Nothing was sent.");
    await act(indication, action, { ...body, confirm });
    meantSizes.set(id, body.quantity);
    return true;
  }

  if (body.quantity > working) throw new Error(`You are working only ${format.count(working, "share")}.`); // NEG-4
  const far = priceDoubt(terms, quote);
  const large = ![working, meantSizes.get(id)].includes(body.quantity) && sizeDoubt(terms, quote);
  try {
    return await sendIfMeant([large, far], far ? true : undefined);
  } catch (error) {
    if (error.code !== "confirm_price") throw error;
    return sendIfMeant([error.message.replace("; confirm it", ".")], true); // NEG-9, whose bound is the market's
  }
}
