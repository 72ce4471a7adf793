// Targeted invitations that stand: those sent, then those received (INV-9).
import { api } from "../../shared/api.js";
import { arrange, badge, fill, h, setText } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { field, input } from "../../shared/forms.js";
import { referenceOf, valueAt } from "../../shared/tickets/size.js";
import { StockPicker } from "../../shared/tickets/stock-picker.js";
import { ticket, typedTerms } from "../../shared/tickets/ticket.js";
import { attempt } from "../../shared/toast.js";
import { addIndication } from "../blotter/changes.js";
import { countdown } from "../clock.js";
import { bindKey } from "../keys.js";
import { quoteOf, store, watch } from "../store.js";

export class Invitations {
  #drawn = new Map();

  /** `reveal(id)` shows an indication in the panel. */
  constructor(reveal) {
    this.reveal = reveal;
    [this.list, this.count] = [h(".scroll"), h("span.badge.accent")];
    this.none = h("span.faint", "None at the moment");
    this.element = h(
      "section.panel.invitations",
      { "aria-label": "Targeted invitations" },
      h(".toolbar", h("h2", "Targeted invitations"), this.count, h(".grow"), this.none),
      this.list,
    );
    watch(["invitations", "sentInvitations"], () => this.#draw());
    bindKey("Elsewhere", "V", "Go to the targeted invitations", () => this.list.querySelector("button")?.focus());
  }

  #draw() {
    const items = [
      ...[...store.sentInvitations.values()].map((invitation) => this.#item(invitation, sent)),
      ...[...store.invitations.values()].map((invitation) => this.#item(invitation, (each) => this.#received(each))),
    ];
    this.#drawn = new Map(items.map((item) => [item.invitation.id, item]));
    arrange(
      this.list,
      items.map((item) => item.element),
    );
    setText(this.count, items.length || "");
    this.none.hidden = items.length > 0;
  }

  #item(invitation, render) {
    const item = this.#drawn.get(invitation.id) ?? { element: h("article") };
    if (item.invitation !== invitation) {
      const hadFocus = item.element.contains(document.activeElement);
      fill(item.element, render(invitation));
      if (hadFocus) item.element.querySelector("button").focus();
    }
    return Object.assign(item, { invitation });
  }

  #received({ id, symbol, side, away, minimum, interested }) {
    const answer = (label, action, title) =>
      h("button.small", { title, onclick: () => attempt(() => api.post(`/invitations/${id}/${action}`)) }, label);
    const wanted = h(`span.${side}`, side === "buy" ? "Buyer wanted" : "Seller wanted");
    return [
      h(
        ".row",
        h("b", symbol),
        wanted,
        h("span.grow.name", quoteOf(symbol).name),
        away && badge("Limit away", "warn"),
        minimum && h("span", `Min. ${format.quantity(minimum)}`),
      ),
      h(
        ".row",
        h(
          "button.small.primary",
          { title: "Meet it with an indication", onclick: () => this.#respond({ symbol, side, quantity: minimum }) },
          "Respond",
        ),
        !minimum && answer("Show minimum", "reveal", "That you asked is recorded"),
        interested
          ? badge("Sender told", "good")
          : answer("Interested", "interested", "Tell the sender that you need time"),
        h(".grow"),
        answer("Dismiss", "dismiss", "No more invitations in this stock today"),
      ),
    ];
  }

  #respond(wanted) {
    const held = [...store.indications.values()].find(
      ({ symbol, side, available }) => available > 0 && symbol === wanted.symbol && side === wanted.side,
    );
    if (held) this.reveal(held.id);
    else addIndication(({ id }) => this.reveal(id), wanted);
  }
}

function moveLimit({ id, indication_id, symbol, side, left, limit }) {
  const picker = new StockPicker(symbol);
  return ticket({
    picker,
    terms: (typed) => ({ ...typedTerms(typed), side, quantity: left }),
    stands: { quantity: () => true, price: limit },
    limitIfBlank: store.indications.get(indication_id)?.limit,
    title: `Move the limit of your invitation in ${symbol}`,
    body: [
      picker.element,
      field("Limit", input("limit", { value: limit ?? "" }), "Leave it blank for the indication's own limit."),
      h("p.muted", "It is a firm order, so it may trade at once."),
    ],
    submit: (typed) => api.patch(`/invitations/${id}`, { limit: format.parsePrice(typed.limit, "The limit") ?? null }),
    action: "Move limit",
  });
}

function sent(invitation) {
  const { id, symbol, side, left, minimum, limit, expires, interested, away, prompted } = invitation;
  const quote = quoteOf(symbol);
  const cancel = h("button.small.danger", { onclick: () => attempt(() => api.delete(`/invitations/${id}`)) }, "Cancel");
  const move = h(
    prompted ? "button.small.primary" : "button.small",
    { onclick: () => moveLimit(invitation) },
    "Move limit…",
  );
  return [
    h(
      ".row",
      h("b", symbol),
      h(`span.${side}`, `You ${side} ${format.quantity(left)}`),
      h("span.grow.name", format.money(valueAt(left, referenceOf(quote) ?? limit), quote.currency)),
      interested && badge("Interest", "good"),
      away && badge("Limit away", "warn"),
    ),
    h(
      "p.muted",
      `Min. ${format.quantity(minimum)} · ${limit ? `limit ${format.price(limit)}` : "no limit"} · `,
      countdown(expires),
    ),
    prompted && h("p.warn", "Your limit has been away for a while. Move it?"),
    h(".row", move, h(".grow"), cancel),
  ];
}
