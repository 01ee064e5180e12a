// The controls for how the score is sung, and the switch between vocoders.

import { byId, html, offer } from "../views/elements.js";
import { languageName, vocoderName, voiceOptions } from "../views/names.js";

export class Choices {
  #session;
  #catalogue;
  #complain;
  #fields = byId("choices").elements;

  constructor(session, catalogue, complain) {
    this.#session = session;
    this.#catalogue = catalogue;
    this.#complain = complain;
    byId("choices").addEventListener("submit", (event) => event.preventDefault());
    byId("choices").addEventListener("change", ({ target }) => this.#take(target));
    byId("vocoders").addEventListener("change", ({ target }) => this.#take(target));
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
      transpose: Number(value),
      tempo: value ? Number(value) : null,
    };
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

    offer(verses, choices.verses, [
      ["", "As written"],
      ["all", "All verses"],
      ...count(score.verses, 1).map((verse) => [verse, `Verse ${verse}`]),
    ]);
    verses.disabled = score.verses < 2;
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
    tempo.value = choices.tempo ?? Math.round(10 * score.tempo) / 10;
    accompaniment.checked = choices.accompaniment;
    accompaniment.parentElement.hidden = !score.instruments;
    this.#showSwitch(sheet);
  }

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
