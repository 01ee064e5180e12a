// The passage that is looped, from one written bar to another. Event: change.

import { byId, html } from "../views/elements.js";
import { Emitter } from "../app/emitter.js";

export class Loop extends Emitter {
  /** The passes that are looped, or none. */
  passes = [];
  #session;
  #player;
  #on = false;
  #first = byId("loop-first");
  #last = byId("loop-last");

  constructor(session, player) {
    super();
    this.#session = session;
    this.#player = player;
    byId("loop").addEventListener("click", () => this.toggle());
    this.#first.addEventListener("change", () => this.beginAt(Number(this.#first.value)));
    this.#last.addEventListener("change", () => this.endAt(Number(this.#last.value)));
    session.on("sheet", (before) => this.#list(before));
  }

  get state() {
    return { on: this.#on, first: Number(this.#first.value), last: Number(this.#last.value) };
  }

  restore({ on, first, last }) {
    const sung = new Set(this.#session.bars.passes.map(({ index }) => index));
    if (!sung.has(first) || !sung.has(last)) return;
    [this.#first.value, this.#last.value, this.#on] = [first, last, on];
    this.#apply();
  }

  toggle() {
    this.#on = !this.#on;
    this.#apply();
  }

  beginAt(index) {
    this.set(index, Math.max(index, this.#last.value));
  }

  endAt(index) {
    this.set(Math.min(index, this.#first.value), index);
  }

  set(first, last) {
    [this.#first.value, this.#last.value, this.#on] = [first, last, true];
    this.#apply();
  }

  /** Going to a place outside the passage ends the loop. */
  goTo(time) {
    if (this.#on && !this.passes.includes(this.#session.bars.at(time))) this.toggle();
    this.#player.seek(time);
  }

  #list(before) {
    const { written } = this.#session.bars;
    if (!before) this.#on = false;
    for (const [select, otherwise] of [
      [this.#first, 0],
      [this.#last, -1],
    ]) {
      const kept = before && written.find(({ index }) => index === Number(select.value));
      select.replaceChildren(
        ...written.map((bar) => html("option", { value: bar.index }, bar.number)),
      );
      select.value = (kept || written.at(otherwise)).index;
    }
    this.#apply();
  }

  #apply() {
    const { bars } = this.#session;
    const [first, last] = this.#on ? this.#ends() : [0, -1];
    this.passes = bars.passes.slice(first, last + 1);
    this.#player.loop(this.#on ? [bars.startOf(first), bars.passes[last].end] : null);
    if (this.#on && !this.passes.includes(bars.at(this.#player.time))) {
      this.#player.seek(bars.startOf(first));
    }
    byId("loop").setAttribute("aria-pressed", this.#on);
    this.emit("change");
  }

  /** From the first bar in the present verse, to the next time that the last one is sung. */
  #ends() {
    const { bars } = this.#session;
    const [from, to] = [Number(this.#first.value), Number(this.#last.value)];
    const endAfter = (pass) => bars.passes.findIndex((bar, at) => at >= pass && bar.index === to);
    let first = bars.passThrough(from, this.#player.time);
    // A first ending is not reached again from the last verse.
    if (endAfter(first) < 0) first = bars.passes.findIndex((bar) => bar.index === from);
    return [first, Math.max(endAfter(first), first)];
  }
}
