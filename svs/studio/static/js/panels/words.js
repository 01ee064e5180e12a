// The dialog for one bar: its warnings, and its words, whose sound can be corrected.

import { json } from "../app/api.js";
import { byId, html, offer } from "../views/elements.js";

export class Words {
  #dialog = byId("words");
  #form = byId("words-form");
  #refusal = this.#form.querySelector(".refusal");
  #spelling = byId("sounds-like");
  #sungAs = byId("sung-as");
  #session;
  #bar = byId("words-bar");
  #complain;
  #chosen = null;

  /**
   * @param {Session} session
   * @param {Complain} complain
   */
  constructor(session, complain) {
    this.#session = session;
    this.#complain = complain;
    this.#bar.addEventListener("change", () => this.open(Number(this.#bar.value)));
    byId("words-previous").addEventListener("click", () => this.#step(-1));
    byId("words-next").addEventListener("click", () => this.#step(1));
    this.#spelling.addEventListener("input", () => this.#preview());
    this.#spelling.addEventListener("focus", () => this.#spelling.select());
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#correct().catch((error) => {
        this.#refusal.textContent = error.message;
      });
    });
  }

  /** Shows the words of that written bar. */
  open(index) {
    const { written } = this.#session.bars;
    offer(
      this.#bar,
      index,
      written.map((bar) => [bar.index, `Bar ${bar.number}`]),
    );
    byId("words-previous").setAttribute("aria-disabled", String(index === written[0].index));
    byId("words-next").setAttribute("aria-disabled", String(index === written.at(-1).index));
    this.#list(index).catch(this.#complain);
  }

  #step(by) {
    const option = this.#bar.options[this.#bar.selectedIndex + by];
    if (option) this.open(Number(option.value));
  }

  async #list(index) {
    const words = await json("GET", `${this.#session.rendition}/words/${index}`);
    if (index !== Number(this.#bar.value)) return;
    const warnings = this.#session.sheet.warnings.filter((warning) => warning.index === index);
    const named = ({ word }) => warnings.some(({ message }) => message.includes(`'${word}'`));
    const first = words.find(named) ?? words[0];
    byId("words-title").textContent = this.#bar.selectedOptions[0].text;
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
    if (this.#dialog.open) return;
    this.#dialog.showModal();
    [...this.#dialog.querySelectorAll("input")].find(({ checked }) => checked)?.focus();
  }

  #choose(entry) {
    this.#chosen = entry;
    const typed = new Map(Object.entries(this.#session.choices.lexicon));
    this.#spelling.value = typed.get(entry.word.toLowerCase()) ?? `/${entry.phonemes}/`;
    this.#sungAs.textContent = this.#refusal.textContent = "";
  }

  /** Half a word may well be unpronounceable, which is no cause to complain yet. */
  async #preview() {
    const text = this.#spelling.value;
    const { phonemes } = await this.#read().catch(() => ({}));
    if (text !== this.#spelling.value) return;
    this.#sungAs.textContent = phonemes ? `It will be sung /${phonemes}/` : "";
  }

  #read() {
    const { word, language } = this.#chosen;
    return json("POST", "phonemes", { body: { text: this.#spelling.value, word, language } });
  }

  async #correct() {
    await this.#read();
    const entry = { [this.#chosen.word.toLowerCase()]: this.#spelling.value.trim() };
    await this.#session.change(({ lexicon }) => ({ lexicon: { ...lexicon, ...entry } }));
    this.#dialog.close();
  }
}
