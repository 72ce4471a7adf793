// A small plot of values in order, as bars or as a line. It fills its container.
import { fill, h, oncePerFrame, svg } from "./dom.js";
import { compact } from "./format.js";

const MARGIN = { top: 14, right: 12, bottom: 20, left: 42 };
const CHARACTER_PX = 6; // of a label, which takes the room of seven at least
const WIDEST_BAR_PX = 26;

export class Plot {
  #points = [];
  #waiting = "Loading…"; // said in place of `empty` until there is an answer
  #draw = oncePerFrame(() => this.#drawNow());

  /** `span` has values that the axis must always reach. */
  constructor({ label, kind = "bars", format = compact, empty = "Nothing to plot yet", span = [] }) {
    Object.assign(this, { label, kind, format, empty, span });
    this.element = h(".plot");
    new ResizeObserver(this.#draw).observe(this.element);
  }

  /**
   * Each point is `{value, label, title?, tone?, base?, mark?}`: `label` goes on the axis, and `title` in a tooltip.
   * A bar rises from `base`, by default zero, and has a dot at `mark`. A bar whose value is null is said to be missing.
   */
  setPoints(points) {
    [this.#points, this.#waiting] = [points, null];
    this.#draw();
  }

  /** Until the next `setPoints`, a plot with no points says this, and not that there are none. */
  wait(text = "Loading…") {
    this.#waiting = text;
    this.#draw();
  }

  #drawNow() {
    const { clientWidth: width, clientHeight: height } = this.element;
    const points = this.#points;
    if (!points.length || !width) return void fill(this.element, h(".empty", this.#waiting ?? this.empty));
    const levels = gridLevels(
      points
        .flatMap(({ value, base = 0, mark = value }) => [value, base, mark])
        .concat(this.span)
        .map(Number),
    );
    const slot = (width - MARGIN.left - MARGIN.right) / points.length;
    const x = (index) => MARGIN.left + slot * (index + 0.5);
    const y = (value) =>
      MARGIN.top + ((height - MARGIN.top - MARGIN.bottom) * (levels.at(-1) - value)) / (levels.at(-1) - levels[0]);
    const grid = levels.map((level) => [
      svg("line", {
        class: level ? "grid" : "zero",
        x1: MARGIN.left,
        x2: width - MARGIN.right,
        y1: y(level),
        y2: y(level),
      }),
      svg("text", { x: MARGIN.left - 6, y: y(level) + 3, "text-anchor": "end" }, this.format(level)),
    ]);
    const every = Math.ceil(
      (CHARACTER_PX * points.reduce((most, { label = "" }) => Math.max(most, label.length), 7)) / slot,
    );
    const labels = points.map(({ label = "" }, index) => {
      const middle = Math.min(x(index), width - (CHARACTER_PX * label.length) / 2);
      return index % every === 0 && svg("text", { x: middle, y: height - 6, "text-anchor": "middle" }, label);
    });
    const marks = this.kind === "line" ? line(points, x, y) : bars(points, x, y, Math.min(WIDEST_BAR_PX, slot * 0.7));
    fill(this.element, svg("svg", { role: "img", "aria-label": this.label }, grid, labels, marks));
  }
}

const tooltip = (point) => svg("title", {}, point.title ?? `${point.label}: ${point.value}`);

function bars(points, x, y, width) {
  return points.map((point, index) => {
    const { base = 0, mark } = point;
    if (point.value === null) return svg("text", { x: x(index), y: y(0) - 4, "text-anchor": "middle" }, "n/a");
    const shape = {
      x: x(index) - width / 2,
      width,
      y: y(Math.max(base, point.value)),
      height: Math.max(1, Math.abs(y(point.value) - y(base))),
    };
    const dot = mark !== undefined && svg("circle", { class: "warn", cx: x(index), cy: y(mark), r: 3 }, tooltip(point));
    return [svg("rect", { ...shape, class: point.tone ?? "accent" }, tooltip(point)), dot];
  });
}

function line(points, x, y) {
  return [
    svg("polyline", {
      class: "accent",
      points: points.map((point, index) => `${x(index)},${y(point.value)}`).join(" "),
    }),
    points.map((point, index) =>
      svg("circle", { class: point.tone ?? "accent", cx: x(index), cy: y(point.value), r: 2 }, tooltip(point)),
    ),
  ];
}

/** Round levels that span the values. */
function gridLevels(values) {
  const low = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  const high = most > low ? most : low + 1;
  const power = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = power * [1, 2, 5, 10].find((factor) => power * factor * 4 >= high - low || factor === 10);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, index) => (first + index) * step);
}
