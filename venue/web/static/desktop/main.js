// Logs in, and lays out the desktop that the user's role gets.
import { accountMenu } from "../shared/account/menu.js";
import { empty, fill, h } from "../shared/dom.js";
import * as format from "../shared/format.js";
import { loggedIn } from "../shared/login.js";
import { announce } from "./alerts.js";
import { Blotter } from "./blotter/blotter.js";
import { Books } from "./books.js";
import { setClock } from "./clock.js";
import { Invitations } from "./invitations/list.js";
import { bindKey } from "./keys.js";
import { NegotiationPanel } from "./negotiation/panel.js";
import { openOrderTicket } from "./orders/ticket.js";
import { store } from "./store.js";
import { startSync } from "./sync.js";
import { banners, topbar } from "./topbar.js";

function memberWorkspace() {
  const blotter = new Blotter({ onCurrent: (id) => panel.show(id), onOpen: () => panel.focusTicket() });
  const panel = new NegotiationPanel();
  const reveal = (id) => {
    if (store.indications.has(id)) blotter.reveal(id);
  };
  const books = new Books(["Trades", "Orders", "Messages"], ({ id }) => reveal(id));
  const invitations = new Invitations((id) => blotter.reveal(id));
  return {
    element: h(
      "main.workspace",
      h(".column", blotter.element, books.element),
      h(".column", panel.element, invitations.element),
    ),
    reveal,
    current: () => blotter.table.current,
    focus: () => blotter.focus(),
    onOrder: () => books.tabs.show("Orders"),
  };
}

/** WHO-6: orders and trades, but no matches. */
function customerWorkspace() {
  const [orders, trades] = [new Books(["Orders"]), new Books(["Trades", "Messages"])];
  return {
    element: h("main.workspace.orders-only", h(".column", orders.element, trades.element)),
    reveal() {},
    current: () => null,
    focus: () => orders.views.get("Orders").element.focus(),
    onOrder() {},
  };
}

function start(root, workspace) {
  bindKey("Elsewhere", "Esc", "Back to the main list", workspace.focus);
  const onNewOrder = async () => (await openOrderTicket(workspace.current() ?? undefined)) && workspace.onOrder();
  fill(root, topbar({ onNewOrder }), workspace.element, banners()); // below, so that a banner moves no button
  workspace.focus();
  startSync((notice) =>
    announce(notice, { isOnScreen: notice.id === workspace.current()?.id, onOpen: () => workspace.reveal(notice.id) }),
  );
}

const root = document.getElementById("root");
const me = (store.me = await loggedIn(root, "Trader's desktop"));
setClock(me.now, me.clock_still);
if (me.staff) location.replace("/console");
else if (me.role === "member") start(root, memberWorkspace());
else if (["customer", "partner"].includes(me.role)) start(root, customerWorkspace());
else
  fill(
    root,
    h(
      ".login",
      h(
        ".stack",
        empty(`${format.words(me.firm)} does not trade`, "The desktop is for members and desk customers."),
        accountMenu(me),
      ),
    ),
  );
