// Everyone who can log in, and their API keys.
import { Users } from "../../shared/account/users.js";
import { h } from "../../shared/dom.js";

export function users({ me }) {
  const list = new Users(me);
  return { element: h(".screen", list.panels), show: () => list.load() };
}
