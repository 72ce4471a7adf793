// The end of a top bar: the user's name, which opens the account, and the way out.
import { logOut } from "../api.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { openAccount } from "./own.js";

export function accountMenu(me) {
  const place = ` · ${me.firm ?? format.words(me.role)}`;
  const label = `Account: ${me.user}${place}`;
  const name = h("span", h("b.strong", me.user), h("span.muted", place));
  return h(
    ".row.account",
    h("button", { onclick: () => openAccount(me), "aria-label": label, title: label }, name),
    h("button.quiet", { onclick: logOut }, "Log out"),
  );
}
