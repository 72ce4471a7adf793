// Reports that the venue makes in the background.
import { api, download, withQuery } from "./api.js";
import { h, setText } from "./dom.js";

/** Begins the export at `path`, follows it, and saves its file. Aborting `signal` stops it. */
export async function exportFile(path, query, { onProgress, signal } = {}) {
  let job = await api.post(withQuery(path, query));
  const place = `/exports/${job.id}`;
  try {
    while (job.state === "waiting" || job.state === "running") {
      onProgress?.(job.percent);
      job = await api.get(place, { wait: true });
      signal?.throwIfAborted();
    }
    if (job.state === "failed") throw new Error(job.message);
    await download(`${place}/file`, {}, job.name);
  } finally {
    await api.delete(place).catch(() => {}); // it would only hold a place in the user's queue
  }
}

/** A button for each format, which exports what `query()` gives and says in `status` how it goes. */
export function exportButtons(path, query, status) {
  const buttons = Object.entries({ xlsx: "Excel", csv: "CSV" }).map(([format, name]) =>
    h("button", { onclick: (event) => event.detail < 2 && save(format) }, `Export ${name}`),
  );
  async function save(format) {
    const onProgress = (percent) => setText(status, `Preparing… ${percent}%`);
    const saving = exportFile(path, { ...query(), format }, { onProgress });
    setText(
      status,
      await saving.then(
        () => "Saved to your downloads.",
        (error) => error.message,
      ),
    );
  }
  return buttons;
}
