// The controls for how the score is sung, and the switch between vocoders.

import { byId, controlOf, fieldsOf, html, offer } from "../views/elements.js";
import { languageName, vocoderName, voiceOptions } from "../views/names.js";

export class ChoicesPanel {
  #session;
  #catalogue;
  #complain;
  #fields = fieldsOf(byId("choices"));
  #isTypingTempo = false; // the answer to an earlier change must not replace it

  /**
   * @param {Session} session
   * @param {Catalogue} catalogue
   * @param {Complain} complain
   */
  constructor(session, catalogue, complain) {
    this.#session = session;
    this.#catalogue = catalogue;
    this.#complain = complain;
    byId("choices").addEventListener("submit", (event) => event.preventDefault());
    for (const id of ["choices", "vocoders", "mode"]) {
      byId(id).addEventListener("change", (event) => this.#take(controlOf(event)));
    }
    for (const name of ["input", "change", "blur"]) {
      byId("tempo").addEventListener(name, () => {
        this.#isTypingTempo = name === "input";
      });
    }
    session.on("choices", () => session.changes || this.#show());
  }

  nextVocoder() {
    this.#change(() => {
      const { vocoders, vocoder } = this.#session.sheet;
      return { vocoder: vocoders[(vocoders.indexOf(vocoder) + 1) % vocoders.length] };
    });
  }

  #change(edit) {
    this.#session.change(edit).catch(this.#complain);
  }

  #take({ name, value, checked }) {
    const typed = {
      accompaniment: checked,
      as_written: checked,
      transpose: Number(value),
      tempo: value ? Number(value) : null,
    };
    /** @type {Partial<Choices>} */
    const edit = { [name]: name in typed ? typed[name] : value || null };
    if (name === "voice") edit.voices = {}; // it is for every part
    this.#change(({ vocoder }) => {
      const voice = name === "voice" && this.#catalogue.voices.find((each) => each.name === value);
      return voice && !voice.vocoders.includes(vocoder) ? { ...edit, vocoder: null } : edit;
    });
  }

  #show() {
    const { score, sheet, choices } = this.#session;
    const { verses, language, tempo, transpose, voice, vocoder, accompaniment } = this.#fields;
    const automatic = (chosen, found) => [
      "",
      chosen || new Set(found).size > 2 ? "Automatic" : `${[...new Set(found)].join(", ")} (auto)`,
    ];
    const count = (length, from) => Array.from({ length }, (_, at) => from + at);

    const verseCount = sheet.verses;
    offer(verses, choices.verses, [
      ["", "As written"],
      ["all", "All verses"],
      ...count(verseCount, 1).map((verse) => [verse, `Verse ${verse}`]),
    ]);
    verses.disabled = verseCount < 2 && !choices.verses;
    const names = this.#catalogue.language_names;
    const sung = sheet.tracks.filter((track) => track.sung);
    const spoken = sung.map(({ language: code }) => names[code] ?? languageName(code));
    offer(language, choices.language, [
      automatic(choices.language, spoken),
      ...Object.entries(names).sort((a, b) => a[1].localeCompare(b[1])),
    ]);
    offer(
      transpose,
      choices.transpose,
      count(25, -12)
        .reverse()
        .map((by) => [by, interval(by)]),
    );
    offer(voice, choices.voice, [
      automatic(
        choices.voice,
        sung.map((track) => track.voice),
      ),
      ...voiceOptions(this.#catalogue),
    ]);
    offer(
      vocoder,
      sheet.vocoder,
      sheet.vocoders.map((name) => [name, vocoderName(name)]),
    );
    if (!this.#isTypingTempo) tempo.value = choices.tempo ?? Math.round(10 * score.tempo) / 10;
    accompaniment.checked = choices.accompaniment;
    accompaniment.parentElement.hidden = !sheet.instruments;
    this.#fields.as_written.checked = choices.as_written;
    const modes = [...new Set([...sheet.modes, choices.mode].filter(Boolean))];
    const capitalized = (mode) => mode[0].toUpperCase() + mode.slice(1);
    offer(byId("mode"), choices.mode, [["", "Default"], ...modes.map((m) => [m, capitalized(m)])]);
    byId("mode").disabled = !modes.length;
    this.#showSwitch(sheet);
  }

  /** @param {Sheet} sheet */
  #showSwitch({ vocoders, vocoder }) {
    const group = byId("vocoders");
    const radios = () => [...group.querySelectorAll("input")];
    if (String(radios().map(({ value }) => value)) !== String(vocoders)) {
      group.replaceChildren(
        ...vocoders.map((value) =>
          html(
            "label",
            {},
            html("input", { type: "radio", name: "vocoder", value }),
            vocoderName(value),
          ),
        ),
      );
    }
    for (const radio of radios()) radio.checked = radio.value === vocoder;
  }
}

function interval(semitones) {
  const size = Math.abs(semitones);
  const way = semitones > 0 ? "up" : "down";
  if (size === 12) return `An octave ${way}`;
  return size ? `${size} semitone${size > 1 ? "s" : ""} ${way}` : "As written";
}
