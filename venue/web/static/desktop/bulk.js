// One act on many rows. A refusal does not stop the rest, and the trader is told of each.
import { dialog } from "../shared/dialog.js";
import { h, setText } from "../shared/dom.js";
import * as format from "../shared/format.js";
import { lastingToast, toast } from "../shared/toast.js";

const AT_ONCE = 4; // leaves connections free for the stream and for a negotiation

/** `call(ids)` gives the venue's `{changed, refused}`. `done` is a word for what became of them, such as "removed". */
export async function allAtOnce(rows, call, done) {
  if (!rows.length) return;
  const working = rows.length > 1 ? lastingToast(`Changing ${format.count(rows.length, "line")}…`) : null;
  try {
    const { refused } = await call(rows.map(({ id }) => id));
    const byId = new Map(rows.map((row) => [row.id, row]));
    report(
      rows,
      refused.map(({ id, message }) => failure(byId.get(id), message)),
      done,
    );
  } catch (error) {
    toast(
      rows.length > 1 ? `${format.count(rows.length, "line")}: ${error.message}` : failure(rows[0], error.message),
      "bad",
    );
  } finally {
    working?.remove();
  }
}

/** For what the venue takes one at a time. */
export async function forEachRow(rows, call, done) {
  const [waiting, failures] = [rows.values(), []];
  const working = rows.length > 1 ? lastingToast("Sending…") : null;
  let answered = 0;
  async function work() {
    for (const row of waiting) {
      await call(row).catch((error) => failures.push(failure(row, error.message)));
      if (working) setText(working, `${format.quantity((answered += 1))} of ${format.quantity(rows.length)} sent…`);
    }
  }
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  working?.remove();
  report(rows, failures, done);
}

const failure = ({ side, symbol }, message) => `${format.words(side)} ${symbol}: ${format.sentence(message)}`;

function report(rows, failures, done) {
  if (rows.length === 1) return failures.length && toast(failures[0], "bad");
  if (!failures.length) return toast(`${format.count(rows.length, "line")} ${done}.`, "good");
  const title = `${format.quantity(rows.length - failures.length)} of ${format.quantity(rows.length)} ${done}`;
  dialog({
    title,
    wide: true,
    body: [
      h("p", "These stay as they were:"),
      h(
        "ul.refusals",
        { tabindex: 0 },
        failures.map((line) => h("li", line)),
      ),
    ],
  });
}
