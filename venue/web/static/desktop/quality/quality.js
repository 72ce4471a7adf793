// How well the firm traded (RPT-12).
import { api } from "../../shared/api.js";
import { dialog } from "../../shared/dialog.js";
import { fill, h, setText } from "../../shared/dom.js";
import { exportButtons } from "../../shared/exports.js";
import * as format from "../../shared/format.js";
import { field, input, select } from "../../shared/forms.js";
import { latest } from "../../shared/latest.js";
import { Plot } from "../../shared/plot.js";
import { duration, firstDay, tile } from "../../shared/scorecard.js";
import { nowMs } from "../clock.js";
import { store } from "../store.js";
import { Groups } from "./groups.js";
import { BENCHMARKS, barOf, dollars, functionName, gaps, signed, toneOf } from "./measures.js";

const FUNCTIONS = ["negotiated", "automatic", "invitation", "broker_block", "worked", "limit", "close", "vwap"];
const MOST_PLOTTED_DAYS = 90;
const NOTE =
  "Weighted by value, and after commission. A mark-out is how the mid then moved. Above zero is in your favour.";

function tiles({ total }) {
  const against = ({ id, title }) => {
    const mean = total[id];
    const note = [mean.fills && dollars(mean.usd), gaps(mean)].filter(Boolean).join(" · ");
    return tile(`Against ${title}`, mean.fills ? `${signed(mean.bps)} bps` : "–", note, toneOf(mean.bps));
  };
  const paid = total.commission.fills ? ` · ${format.amount(total.commission.bps, 1)} bps commission` : "";
  return [tile("Traded", dollars(total.value_usd), format.count(total.fills, "fill") + paid), BENCHMARKS.map(against)];
}

function leftOut({ cancelled, indicative, unvalued }) {
  const parts = [
    cancelled && format.count(cancelled, "cancelled fill"),
    indicative && format.count(indicative, "indicative fill"),
    unvalued.length && `fills in ${unvalued.join(" and ")} wherever they need an exchange rate`,
  ].filter(Boolean);
  return parts.length ? ` Left out: ${parts.join("; ")}.` : "";
}

class Report {
  #quality = null;

  constructor(onNarrow) {
    const plot = (label) => new Plot({ label, empty: "No fills" });
    this.overall = plot("Against each benchmark, bps");
    this.days = plot("By day, bps");
    this.marks = plot("Mark-outs, bps");
    const choices = BENCHMARKS.map(({ id, title }) => [id, title]);
    this.plotted = select("plotted", choices, { "aria-label": "Benchmark by day", onchange: () => this.#plotDays() });
    const figure = ({ label, element }, tool) => h("figure", h(".row", h("h3.grow", label), tool), element);
    const plots = h(".plots", figure(this.overall), figure(this.days, this.plotted), figure(this.marks));
    [this.tiles, this.groups, this.note] = [h(".tiles"), new Groups(onNarrow), h("p.muted")];
    this.element = h(".scorecard", { hidden: true }, this.tiles, plots, this.groups.element, this.note);
  }

  /** Null hides it. */
  show(quality) {
    [this.#quality, this.element.hidden] = [quality, !quality];
    if (!quality) return;
    const { total } = quality;
    fill(this.tiles, tiles(quality));
    this.overall.setPoints(total.fills ? BENCHMARKS.map(({ id, title }) => barOf(title, total[id])) : []);
    this.marks.setPoints(total.mark_outs.map((mean) => barOf(duration(mean.seconds), mean)));
    this.#plotDays();
    this.groups.show(quality);
    setText(this.note, NOTE + leftOut(quality));
  }

  #plotDays() {
    const days = this.#quality.by_day.slice(-MOST_PLOTTED_DAYS);
    this.days.setPoints(days.map((day) => barOf(day.name.slice(5), day[this.plotted.value], day.name)));
  }
}

/** From the day `from`, by default a month ago. */
export function openQuality(from = firstDay(nowMs())) {
  const day = (name, value) => input(name, { type: "date", min: "1971-01-01", value });
  const controls = {
    from: day("from", from),
    to: day("to"),
    symbol: input("symbol", { placeholder: "All", maxlength: 64 }),
    trader: input("trader", { placeholder: "All", maxlength: 64 }),
    function: select("function", [["", "All"], ...FUNCTIONS.map((name) => [name, functionName(name)])]),
  };
  const query = () => Object.fromEntries(Object.entries(controls).map(([name, { value }]) => [name, value.trim()]));
  const [report, status] = [new Report(narrow), h("p.muted.grow", { role: "status" })];
  const shown = (quality, said) => (report.show(quality), (report.element.ariaBusy = null), setText(status, said));
  const ask = latest({
    ask: () => api.get("/quality", query()),
    show: (quality) => shown(quality, ""),
    fail: (error) => shown(null, error.message),
  });

  function load() {
    if (!Object.values(controls).every((control) => control.checkValidity())) return;
    setText(status, "Adding up…");
    report.element.ariaBusy = true;
    ask();
  }

  function narrow(filters) {
    for (const [name, value] of Object.entries(filters)) controls[name].value = value;
    load();
  }

  const titles = { from: "From", to: "To", symbol: "Stock", trader: "Trader", function: "Function" };
  const fields = Object.entries(titles).map(([name, title]) => field(title, controls[name]));
  const today = h("button.quiet", { onclick: () => narrow({ from: format.date(nowMs()), to: "" }) }, "Today");
  const filters = h(
    ".row.filters",
    { onchange: load },
    fields,
    today,
    status,
    exportButtons("/quality/export", query, status),
  );
  load();
  return dialog({ title: `Trading quality of ${store.me.firm}`, body: h(".quality.stack", filters, report.element) });
}
