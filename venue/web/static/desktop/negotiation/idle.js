// The card of an indication that is not negotiating: where it stands, and what can be done about it.
import { api } from "../../shared/api.js";
import { badge, fill, h, setClass, setText } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { automate, editIndications } from "../blotter/changes.js";
import { COARSE } from "../blotter/standing.js";
import { openInvitationTicket } from "../invitations/ticket.js";
import { keyCap } from "../keys.js";
import { store } from "../store.js";
import { act } from "./actions.js";
import { AcceptGuard } from "./guard.js";

export class IdleCard {
  // A broker block's button stands where Accept does, and commits as much, so it is guarded in the same way.
  #guard = new AcceptGuard(() => (this.take.disabled = false));

  /** `run(action)` calls the action with the indication that is shown. */
  constructor(run) {
    const button = (selector, action, ...label) =>
      h(selector, { onclick: (event) => event.detail < 2 && run(action) }, label);
    this.takeLabel = h("span");
    this.take = h("button", this.takeLabel, keyCap("Alt+B"));
    this.#guard.watch(this.take, () => run((indication) => act(indication, "accept-opportunity")));
    this.activate = button(
      "button",
      ({ id }) => api.patch(`/indications/${id}`, { state: "active" }),
      "Go active",
      keyCap("Alt+A"),
    );
    this.automate = button("button", (indication) => automate([indication]), "Automate…");
    this.invite = button("button", openInvitationTicket, "Invite…");
    this.cancel = button("button.danger", ({ order }) => api.delete(`/orders/${order.id}`), "Cancel the order");
    const edit = button("button", (indication) => editIndications([indication]), "Edit…");
    [this.status, this.help] = [h("div"), h("p.muted")];
    this.coarse = h("p.faint", { title: COARSE }, "≈ Matched on rounded sizes, after several changes today.");
    const offers = h(".offers", this.take, this.activate, this.automate, this.invite, this.cancel, edit);
    this.element = h("section.card.idle", { "aria-label": "Standing" }, this.status, this.help, this.coarse, offers);
  }

  /** Null when no indication is shown. */
  show(indication, standing) {
    this.element.hidden = !indication || Boolean(indication.negotiation);
    const block = !this.element.hidden && !indication.order && indication.opportunity;
    this.#guard.show(block && block.in_range && store.connected ? indication.id : null, indication?.working);
    if (this.element.hidden) return;
    const { side, working, state, contras, order, ineligible } = indication;
    if (this.status.textContent !== standing.label)
      fill(this.status, badge(standing.label, standing.quiet ? "muted" : standing.tone));
    setText(this.help, standing.help);
    setText(this.takeLabel, `${format.words(side)} up to ${format.quantity(working)} at the mid`);
    setClass(this.take, "take-block primary", side);
    setClass(this.activate, !contras.some((contra) => contra.active) && "primary");
    this.coarse.hidden = !indication.coarse;
    this.take.hidden = !block;
    this.take.disabled = !this.#guard.armed;
    this.activate.hidden = state === "active" || !(contras.length || state === "outside");
    this.automate.hidden = !contras.length;
    this.invite.hidden = contras.length > 0 || Boolean(ineligible);
    this.cancel.hidden = !order || order.locked;
  }
}
