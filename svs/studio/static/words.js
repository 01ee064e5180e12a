// The dialog for one bar: its warnings, and its words, whose sound can be corrected.

import { json } from "./api.js";
import { byId, html } from "./elements.js";

export class Words {
  #dialog = byId("words");
  #form = byId("words-form");
  #refusal = this.#form.querySelector(".refusal");
  #spelling = byId("sounds-like");
  #phonemes = byId("phonemes");
  #session;
  #chosen = null;

  constructor(session) {
    this.#session = session;
    // Half a word may well be unpronounceable, which is no cause to complain yet.
    this.#spelling.addEventListener("input", () => this.#respell().catch(() => {}));
    this.#phonemes.addEventListener("input", () => (this.#spelling.value = ""));
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#correct().catch((error) => (this.#refusal.textContent = error.message));
    });
  }

  async open({ index, number }) {
    const words = await json("GET", `${this.#session.rendition}/words/${index}`);
    const warnings = this.#session.sheet.warnings.filter((warning) => warning.index === index);
    const named = ({ word }) => warnings.some(({ message }) => message.includes(`'${word}'`));
    const first = words.find(named) ?? words[0];
    byId("words-title").textContent = `Bar ${number}`;
    byId("words-warnings").replaceChildren(
      ...warnings.map(({ message, parts }) =>
        html("li", { class: "warning" }, html("div", { class: "hint" }, parts.join(", ")), message),
      ),
    );
    byId("words-list").replaceChildren(
      ...words.map((entry) => {
        const radio = html("input", {
          type: "radio",
          name: "word",
          onchange: () => this.#choose(entry),
        });
        radio.checked = entry === first;
        return html("label", {}, radio, entry.word);
      }),
    );
    byId("words-none").hidden = Boolean(first);
    this.#form.hidden = !first;
    if (first) this.#choose(first);
    this.#dialog.showModal();
    this.#dialog.querySelector(":checked")?.focus();
  }

  #choose(entry) {
    this.#chosen = entry;
    this.#phonemes.value = entry.phonemes;
    this.#spelling.value = this.#refusal.textContent = "";
  }

  async #respell() {
    const body = { text: this.#spelling.value, language: this.#chosen.language };
    if (!body.text.trim()) return;
    const { phonemes } = await json("POST", "phonemes", { body });
    if (body.text === this.#spelling.value) this.#phonemes.value = phonemes;
  }

  async #correct() {
    await this.#respell();
    const entry = { [this.#chosen.word.toLowerCase()]: this.#phonemes.value.trim() };
    await this.#session.change(({ lexicon }) => ({ lexicon: { ...lexicon, ...entry } }));
    this.#dialog.close();
  }
}
