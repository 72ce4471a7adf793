// Sweeping the whole blotter from a file, chosen or dropped anywhere on the page.
import { api } from "../../shared/api.js";
import { empty, h } from "../../shared/dom.js";
import { toast } from "../../shared/toast.js";
import { counts, showReport } from "./sweep-report.js";

let last = null; // the latest file, with its answer or its error
export const lastSweep = h(
  "button",
  { hidden: true, onclick: report, title: "How the last file was read, and what was left out" },
  "Last sweep",
);

const chooser = h("input", {
  type: "file",
  hidden: true,
  accept: ".csv,.tsv,.txt,.xlsx,.xls",
  onchange: () => chooser.files[0] && upload(chooser.files[0]),
});

export function chooseFile() {
  chooser.value = ""; // or choosing the same file again, once corrected, would be no change
  chooser.click();
}

export function acceptDrops() {
  const target = h(
    ".drop-target",
    { hidden: true },
    empty(
      "Drop your blotter to sweep it",
      "It replaces the indications of your last file. Those from FIX, and those you typed, stay.",
    ),
  );
  document.body.append(target, chooser);
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    target.hidden = false;
  });
  target.addEventListener("dragleave", () => (target.hidden = true));
  addEventListener("drop", (event) => {
    const { files } = event.dataTransfer;
    target.hidden = true;
    if (!files.length) return;
    event.preventDefault();
    if (files.length > 1) toast("Drop one file, holding the whole blotter.", "bad");
    else upload(files[0]);
  });
}

async function upload(chosen) {
  let file = chosen;
  try {
    file = new File([await chosen.arrayBuffer()], chosen.name); // a chosen file cannot be read again once it changes
    last = { file, swept: await api.put("/blotter", file) };
  } catch (error) {
    last = { file, error };
  }
  lastSweep.hidden = false;
  const { swept } = last;
  if (!swept || swept.skipped.length || swept.columns.some((column) => column.warning)) return report();
  toast(`${file.name}: ${counts(swept)}.`, "good", report);
}

async function report() {
  const { file } = last;
  if (await showReport(last)) await upload(file);
}
