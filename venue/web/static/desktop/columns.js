// The columns that the desktop's lists share, which need the stock's quote.
import * as column from "../shared/columns.js";
import { h } from "../shared/dom.js";
import { valueColumn } from "../shared/tickets/size.js";
import { quoteOf } from "./store.js";

/** The symbol, over the stock's name. The name is drawn by the style sheet, so that only the symbol can widen the column. */
export const stockColumn = (more) =>
  column.symbol({
    width: 104,
    render({ symbol }) {
      const name = quoteOf(symbol).name || null;
      return h("span.named", { "data-name": name, title: name }, symbol);
    },
    ...more,
  });

/** `valueOf(row)` is in the stock's currency. */
export const moneyColumn = (valueOf, more) => valueColumn(valueOf, quoteOf, more);
