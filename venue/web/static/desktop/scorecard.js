// The firm's own scorecard (SUR-3).
import { api } from "../shared/api.js";
import { dialog } from "../shared/dialog.js";
import { h, setText } from "../shared/dom.js";
import { field, input } from "../shared/forms.js";
import { firstDay, Scorecard } from "../shared/scorecard.js";
import { nowMs } from "./clock.js";
import { store } from "./store.js";

const NOTE =
  "A contra's mark-out is how the mid moved for it after trading with you. The action rate and alerts leave out today.";

export function openScorecard() {
  const card = new Scorecard();
  const status = h("p.muted.grow", { role: "status" });
  const day = (name, value) => input(name, { type: "date", min: "1971-01-01", value, onchange: load });
  const [from, to] = [day("from", firstDay(nowMs())), day("to")];
  let asked = 0;

  async function load() {
    if (!from.checkValidity() || !to.checkValidity()) return;
    const mine = (asked += 1);
    setText(status, "Adding up…");
    const [found, said] = await api.get("/scorecard", { from: from.value, to: to.value }).then(
      (answer) => [answer, ""],
      (error) => [null, error.message],
    );
    if (mine !== asked) return;
    card.show(found);
    setText(status, said);
  }

  load();
  const body = [h(".row", field("From", from), field("To", to), status), card.element, h("p.muted", NOTE)];
  return dialog({ title: `Scorecard of ${store.me.firm}`, wide: true, body });
}
