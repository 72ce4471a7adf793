// The end of a top bar: the user's own account, the firm's users for its administrator, and the way out.
import { logOut } from "../api.js";
import { h } from "../dom.js";
import { openAccount } from "./own.js";
import { openUsers } from "./users.js";

export const accountMenu = (me) =>
  h(
    ".row",
    me.administrator && h("button.quiet", { onclick: () => openUsers(me) }, "Users"),
    h("button.quiet", { onclick: () => openAccount(me) }, "Account"),
    h("button.quiet", { onclick: logOut }, "Log out"),
  );
