// NEG-13: the two traders' chat.
import { fill, h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { input } from "../../shared/forms.js";

const MOST_CHARACTERS = 1000;

export class Chat {
  #talk = "";
  #linesShown = 0;

  /** `send(text)` resolves to whether the venue took it. */
  constructor(send) {
    this.log = h(".chat-log", { role: "log", "aria-label": "Chat", tabindex: 0 });
    this.input = input("text", {
      "aria-label": "Message",
      maxlength: MOST_CHARACTERS,
      placeholder: "Message the contra (recorded)",
    });
    const onsubmit = async (event) => {
      event.preventDefault();
      const [text, talk] = [this.input.value.trim(), this.#talk];
      this.input.value = "";
      if (text && !(await send(text)) && talk === this.#talk) this.input.value ||= text;
    };
    this.element = h(
      ".chat",
      this.log,
      h("form.row", { onsubmit }, this.input, h("button", { type: "submit", tabindex: -1 }, "Send")),
    );
  }

  show({ id, negotiation }) {
    const talk = negotiation ? `${id} ${negotiation.contra}` : "";
    const lines = negotiation?.chat ?? [];
    if (talk !== this.#talk || lines.length < this.#linesShown) {
      [this.#talk, this.#linesShown] = [talk, 0];
      this.input.value = ""; // half a sentence must not go to another contra
      fill(this.log);
    }
    this.element.hidden = !negotiation;
    if (lines.length === this.#linesShown) return;
    this.log.append(...lines.slice(this.#linesShown).map(line));
    this.#linesShown = lines.length;
    this.log.scrollTop = this.log.scrollHeight;
  }
}

function line({ mine, text, time }) {
  return h(
    "p",
    h("time.faint", format.time(time)),
    h(mine ? "b.muted" : "b.accent", mine ? "You" : "Contra"),
    h("bdi", text),
  );
}
