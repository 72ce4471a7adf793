// Figures and times as people read and type them. Prices stay decimal strings, and are never rounded.

const NONE = "–";
const whole = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const short = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
const hundredths = new Intl.NumberFormat("en-US", {
  style: "percent",
  maximumSignificantDigits: 3,
  maximumFractionDigits: 2,
  roundingPriority: "lessPrecision",
});
const missing = (value) => value === null || value === undefined || value === "";

export const quantity = (value) => (missing(value) ? NONE : whole.format(value));
export const compact = (value) => (missing(value) ? NONE : short.format(value));
export const money = (value, currency) => (missing(value) ? NONE : `${currency ?? ""} ${short.format(value)}`.trim());
export const percent = (ratio) => (ratio > 0 && ratio < 0.0001 ? "<0.01%" : hundredths.format(ratio));
export const count = (number, noun) => `${whole.format(number)} ${noun}${number === 1 ? "" : "s"}`;

export function price(value) {
  if (missing(value)) return NONE;
  const [, units, fraction = ""] = /^(-?\d+)(?:\.(\d*?)0*)?$/.exec(value) ?? [];
  if (units === undefined) return String(value);
  const grouped = units.replace(/\B(?=(\d{3})+$)/g, ",");
  return units.length > 4 && !fraction ? grouped : `${grouped}.${fraction.padEnd(2, "0")}`;
}

/** An average is the one price that is shown rounded. */
export const average = (value) => price(missing(value) ? value : Number(value).toFixed(4));

export function amount(value, decimals = 2) {
  if (missing(value)) return NONE;
  return Number(value).toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

/** `end_of_day` becomes "End of day". */
export const words = (code) => (missing(code) ? NONE : sentence(String(code).replaceAll("_", " ")));
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

let clockFace, calendar;

/** Shows times in this zone from now on; by default it is the browser's. */
export function useZone(timeZone) {
  clockFace = new Intl.DateTimeFormat("en-GB", { timeZone, timeStyle: "medium" });
  calendar = new Intl.DateTimeFormat("en-CA", { timeZone, year: "numeric", month: "2-digit", day: "2-digit" });
}
useZone(undefined);

export const zone = () => clockFace.resolvedOptions().timeZone;
export const time = (moment) => (missing(moment) ? NONE : clockFace.format(new Date(moment)));
export const date = (moment) => (missing(moment) ? NONE : calendar.format(new Date(moment)));
export const dateTime = (moment) => (missing(moment) ? NONE : `${date(moment)} ${time(moment)}`);

const SCALES = { "": 0, k: 3, m: 6 };
const GROUPED = String.raw`(\d+|\d{1,3}(?:,\d{3})+)`; // "1,5" may mean one and a half, so it is refused

/** "250,000", "250k" and "0.25m" are the same. Blank gives undefined; anything else throws. */
export function parseQuantity(text, name = "The quantity") {
  if (!text.trim()) return undefined;
  const [, units, fraction = "", scale] =
    new RegExp(`^${GROUPED}(?:\\.(\\d+)(?=[km]))?([km]?)$`).exec(text.trim().toLowerCase()) ?? [];
  const value = units && Number(`${units.replaceAll(",", "")}.${fraction}0e${SCALES[scale]}`);
  if (!Number.isSafeInteger(value)) throw new Error(`${name} must be a whole number, such as 250,000 or 250k.`);
  return value;
}

/** A decimal string without separators. Blank gives undefined; anything else throws. */
export function parseDecimal(text, name) {
  if (!text.trim()) return undefined;
  const typed = text
    .trim()
    .replace(/^\+/, "")
    .replace(/^(-?)\./, "$10.");
  if (!new RegExp(`^-?${GROUPED}(\\.\\d+)?$`).test(typed)) throw new Error(`${name} must be a number, such as 401.20.`);
  return typed.replaceAll(",", "");
}

export function parsePrice(text, name = "The price") {
  const typed = parseDecimal(text, name);
  if (typed <= 0) throw new Error(`${name} must be above zero.`);
  return typed;
}

export const parsePercent = (text) => parseDecimal(text.replace(/%\s*$/, ""), "A percentage");
