// The usual columns of a table. `get` is a field's name or a function of the row; `more` overrides anything.
import { badge, h } from "./dom.js";
import * as format from "./format.js";

const getter = (get) => (typeof get === "function" ? get : (row) => row[get]);
const isNone = (value) => value === null || value === undefined;

function figures(show, width) {
  return (title, get, more) => {
    const value = getter(get);
    const sort = (row) => (isNone(value(row)) ? null : Number(value(row)));
    const tone = (row) => isNone(value(row)) && "faint";
    return { title, width, right: true, text: (row) => show(value(row)), sort, tone, ...more };
  };
}

function moments(show, width) {
  return (title, get, more) => {
    const value = getter(get);
    return {
      title,
      width,
      text: (row) => show(value(row)),
      sort: (row) => Date.parse(value(row)),
      tone: () => "muted",
      ...more,
    };
  };
}

export const text = (title, get, more) => ({ title, text: getter(get), ...more });
export const words = (title, get, more) => ({ title, text: (row) => format.words(getter(get)(row)), ...more });
export const quantity = figures(format.quantity, 88);
export const price = figures(format.price, 76);
export const amount = figures(format.amount, 104);
export const time = moments(format.time, 68);
export const dateTime = moments(format.dateTime, 156);
export const symbol = (more) => text("Symbol", "symbol", { width: 84, tone: () => "strong", ...more });
export const side = (more) => words("Side", "side", { width: 48, tone: (row) => `strong ${row.side}`, ...more });

/** A code as a badge, in the tone that `tones` gives it. */
export function status(title, get, tones, more) {
  const value = getter(get);
  return words(title, get, {
    render: (row) => value(row) && badge(format.words(value(row)), tones[value(row)]),
    ...more,
  });
}

/** `offered(row)` gives `[label, action(row), class?]` for each button; falsy entries are left out. A double click is one. */
export function actions(offered, more) {
  const of = (row) => offered(row).filter(Boolean);
  const render = (row, latest) =>
    of(row).map(([label, action, style = ""]) =>
      h(`button.small.${style}`, { onclick: (event) => event.detail < 2 && action(latest()) }, label),
    );
  return {
    title: "",
    width: 60,
    right: true,
    text: (row) =>
      of(row)
        .map(([label]) => label)
        .join(),
    render,
    ...more,
  };
}
