// The speed, the count-in, the click and the starting notes.
//
// Event: edit (by the user, with the changes to store).

import { leadInto } from "../audio/cues.js";
import { difference } from "../app/changes.js";
import { Emitter } from "../app/emitter.js";
import { byId, html } from "../views/elements.js";

export class Practice extends Emitter {
  #player;
  #applied = {};
  #speed = byId("speed");
  #countIn = byId("count-in");
  #click = byId("click");
  #startingNotes = byId("starting-notes");

  /**
   * @param {Song} song
   * @param {Player} player
   * @param {Parts} parts
   */
  constructor(song, player, parts) {
    super();
    this.#player = player;
    for (const field of [this.#speed, this.#countIn, this.#click, this.#startingNotes]) {
      field.addEventListener("change", () => this.#edit());
    }
    player.leadInto = (bar) => {
      const { count_in: bars, starting_notes: withNotes } = this.state;
      const singers = parts.mine ? [parts.mine] : song.sheet.tracks.filter(({ sung }) => sung);
      return leadInto(bar, bars, withNotes ? singers : []);
    };
  }

  get state() {
    return {
      speed: Number(this.#speed.value),
      count_in: Number(this.#countIn.value),
      click: this.#click.checked,
      starting_notes: this.#startingNotes.checked,
    };
  }

  /** @param {Listening} state */
  restore({ speed = 1, count_in: bars = 0, click = false, starting_notes: withNotes = false }) {
    if (![...this.#countIn.options].some(({ value }) => Number(value) === bars)) {
      this.#countIn.append(html("option", { value: bars }, `${bars} bars`));
    }
    this.#speed.value = String(speed);
    if (!this.#speed.value) this.#speed.value = "1";
    this.#countIn.value = String(bars);
    this.#click.checked = click;
    this.#startingNotes.checked = withNotes;
    this.#apply();
  }

  toggleClick() {
    this.#click.click();
  }

  stepSpeed(by) {
    const next = this.#speed.options[this.#speed.selectedIndex + by];
    if (next) next.selected = true;
    this.#edit();
  }

  #edit() {
    this.emit("edit", difference(this.#applied, this.state));
    this.#apply();
  }

  #apply() {
    const { speed, click } = this.state;
    this.#player.set({ speed, click });
    this.#applied = this.state;
  }
}
