// Exports as CSV and xlsx.
import { h, setText } from "../../shared/dom.js";
import { exportFile } from "../../shared/exports.js";
import * as format from "../../shared/format.js";
import { input, select, submitting } from "../../shared/forms.js";
import { dayBoxes, filterBox, segment, spacer } from "../parts.js";

const REPORTS = [
  { id: "trades", title: "Trades", about: "A row for each side, with its firm, account, commission and broker.", filters: () => [filterBox("firm", "Firm"), filterBox("symbol", "Symbol")] },
  { id: "activity", title: "A firm's activity", about: "Its orders, indications, matches and trades, with what each trade saved against the far side of the quote.", filters: () => [input("firm", { placeholder: "Firm", "aria-label": "Firm", required: true })] },
  { id: "volumes", title: "Monthly volumes", about: "By firm and month, with the ten largest users.", oversight: true },
  { id: "scorecards", title: "Scorecards", about: "Every firm's for past days, or one firm's day by day, with alerts and contras' mark-outs.", filters: () => [filterBox("firm", "Firm")], oversight: true },
  { id: "statistics", title: "Published statistics", about: "By day and stock, after the close. Only trades whose two sides elected to disclose.", oversight: true },
  { id: "access-log", title: "Staff access log", about: "Every call that staff made: who, what and when.", oversight: true },
];

function reportForm({ id, title, about, filters }, today) {
  const bar = h("progress", { max: 100, hidden: true, "aria-label": "Progress" });
  const saved = h("span.good", { role: "status" });
  const error = h("p.error", { role: "alert" });
  const button = h("button.primary", { type: "submit" }, "Export");
  const formats = select("format", [["xlsx", "Excel"], ["csv", "CSV"]], { "aria-label": "Format" });
  const toolbar = h(".toolbar", h("h2", title), spacer(), filters?.(), dayBoxes(`${today.slice(0, 8)}01`, today), formats, button);
  const form = h("form.panel.fit", { "aria-label": title }, toolbar, h(".pad.stack", h(".row", h("span.muted.grow", about), saved), bar, error));
  submitting(form, error, async ({ firm, symbol, ...query }) => {
    const [path, more] = id === "activity" ? [`activity/${segment(firm)}`, {}] : [id, { firm, symbol: symbol?.toUpperCase() }];
    setText(saved, "");
    [bar.value, bar.hidden, button.disabled] = [0, false, true];
    try {
      await exportFile(`/ops/exports/${path}`, { ...query, ...more }, { onProgress: (percent) => (bar.value = percent) });
      setText(saved, "Saved to your downloads.");
    } finally {
      [bar.hidden, button.disabled] = [true, false];
    }
  });
  return form;
}

export function reports({ me, now }) {
  const offered = REPORTS.filter((report) => !report.oversight || me.role !== "settlement");
  return { element: h(".screen.scroll", offered.map((report) => reportForm(report, format.date(now)))) };
}
