// The lower panel: orders, trades and messages, one at a time.
import { h } from "../shared/dom.js";
import { Tabs } from "../shared/tabs.js";
import { bindKey } from "./keys.js";
import { Messages } from "./messages.js";
import { openEarlier } from "./orders/details.js";
import { Orders } from "./orders/list.js";
import { Trades } from "./orders/trades.js";

export class Books {
  /** `views` names those that it holds; `onNotice` is called when a message is opened. */
  constructor(views, onNotice) {
    const makers = {
      Trades: () => new Trades((count) => this.tabs.count("Trades", count, "good")),
      Orders: () => new Orders((open) => this.tabs.count("Orders", open, "accent")),
      Messages: () => new Messages(onNotice),
    };
    this.views = new Map(views.map((title) => [title, makers[title]()]));
    this.tabs = new Tabs(
      views.map((title) => ({ id: title, title, element: this.views.get(title).element })),
      () => this.#showTools(),
    );
    const all = [...this.views.values()];
    this.element = h(
      "section.panel.books",
      h(
        ".toolbar",
        this.tabs.element,
        h(".grow"),
        all.map((view) => view.tools),
        views.includes("Trades") && h("button", { onclick: openEarlier }, "Earlier days…"),
      ),
      all.map((view) => view.element),
    );
    this.#showTools();
    for (const [title, view] of this.views) {
      bindKey("Elsewhere", String(Object.keys(makers).indexOf(title) + 1), `Go to the ${title.toLowerCase()}`, () => {
        this.tabs.show(title);
        view.table.element.focus();
      });
    }
  }

  #showTools() {
    for (const [title, { tools }] of this.views) if (tools) tools.hidden = title !== this.tabs.current;
  }
}
