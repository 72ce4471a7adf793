// The notices since the page was opened, for a trader who was away from the desk.
import * as column from "../shared/columns.js";
import { empty } from "../shared/dom.js";
import { Table } from "../shared/table.js";
import { KINDS } from "./alerts.js";
import { stockColumn } from "./columns.js";
import { store, watch } from "./store.js";

const COLUMNS = [
  column.time("Time", "time"),
  stockColumn(),
  column.side(),
  column.text("What", ({ kind }) => KINDS[kind]?.title ?? kind, {
    width: 164,
    tone: ({ kind }) => KINDS[kind]?.tone ?? "muted",
  }),
  column.text("Message", "text"),
];

export class Messages {
  constructor(onOpen) {
    const nothing = empty("No messages yet", "News for you is listed here as it happens.");
    this.table = new Table({
      label: "Messages",
      columns: COLUMNS,
      key: (notice) => notice.number,
      empty: nothing,
      onOpen,
    });
    this.element = this.table.element;
    watch(["notices"], () => this.table.setRows(store.notices));
  }
}
