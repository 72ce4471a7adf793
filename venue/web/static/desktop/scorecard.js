// The firm's own scorecard (SUR-3).
import { api } from "../shared/api.js";
import { dialog } from "../shared/dialog.js";
import { h, setText } from "../shared/dom.js";
import { exportButtons } from "../shared/exports.js";
import { field, input } from "../shared/forms.js";
import { latest } from "../shared/latest.js";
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
  const query = () => ({ from: from.value, to: to.value });
  const shown = (found, said = "") => (card.show(found), setText(status, said));
  const ask = latest({
    ask: () => api.get("/scorecard", query()),
    show: shown,
    fail: (error) => shown(null, error.message),
  });

  function load() {
    if (!from.checkValidity() || !to.checkValidity()) return;
    setText(status, "Adding up…");
    ask();
  }

  load();
  const exports = exportButtons("/scorecard/export", query, status);
  const body = [h(".row", field("From", from), field("To", to), status, exports), card.element, h("p.muted", NOTE)];
  return dialog({ title: `Scorecard of ${store.me.firm}`, wide: true, body });
}
