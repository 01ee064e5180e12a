// The passage that is looped, from one written bar to another.
//
// Events: change (of `passes`); edit (by the user, with the changes to store).

import { Emitter } from "../app/emitter.js";
import { byId, html } from "../views/elements.js";

export class Loop extends Emitter {
  /** @type {Pass[]} Those that are looped, or none. */
  passes = [];
  #song;
  #player;
  /** @type {Listening["loop"]} It waits while one of its bars is not sung. */
  #wanted = null;
  #first = byId("loop-first");
  #last = byId("loop-last");

  /**
   * @param {Song} song
   * @param {Player} player
   */
  constructor(song, player) {
    super();
    this.#song = song;
    this.#player = player;
    byId("loop").addEventListener("click", () => this.toggle());
    this.#first.addEventListener("change", () => this.beginAt(Number(this.#first.value)));
    this.#last.addEventListener("change", () => this.endAt(Number(this.#last.value)));
    song.on("opened", () => this.#forget());
    song.on("sheet", () => this.#list());
  }

  get state() {
    return this.#wanted;
  }

  /** @param {Listening["loop"]} loop */
  restore(loop) {
    this.#wanted = loop ?? null;
    this.#apply();
  }

  toggle() {
    this.set(Number(this.#first.value), Number(this.#last.value), !this.passes.length);
  }

  beginAt(index) {
    this.set(index, Math.max(index, Number(this.#last.value)));
  }

  endAt(index) {
    this.set(Math.min(index, Number(this.#first.value)), index);
  }

  set(first, last, on = true) {
    this.restore({ on, first, last });
    this.emit("edit", { loop: this.#wanted });
  }

  /** Going to a place outside the passage ends the loop. */
  goTo(time) {
    if (this.passes.length && !this.passes.includes(this.#song.bars.at(time))) this.toggle();
    this.#player.seek(time);
  }

  #forget() {
    this.#wanted = null;
  }

  #list() {
    for (const menu of [this.#first, this.#last]) {
      const { written } = this.#song.bars;
      menu.replaceChildren(
        ...written.map((bar) => html("option", { value: bar.index }, bar.number)),
      );
    }
    this.#apply();
  }

  #apply() {
    const { bars } = this.#song;
    const sung = bars.written.map(({ index }) => index);
    const from = sung.find((index) => index >= this.#wanted?.first);
    const to = sung.findLast((index) => index <= this.#wanted?.last);
    const isSung = from <= to;
    this.#first.value = String(isSung ? from : sung[0]);
    this.#last.value = String(isSung ? to : sung.at(-1));
    const on = isSung && this.#wanted.on;
    const [first, last] = on ? bars.passage(from, to, this.#player.time) : [0, -1];
    this.passes = bars.passes.slice(first, last + 1);
    this.#player.loop(on ? [bars.passes[first].start, bars.passes[last].end] : null);
    if (on && !this.passes.includes(bars.at(this.#player.time))) {
      this.#player.seek(bars.startOf(first));
    }
    byId("loop").setAttribute("aria-pressed", String(on));
    this.emit("change");
  }
}
