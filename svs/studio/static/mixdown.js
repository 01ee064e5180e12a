// The audio thread: mixes the parts' rows as they are played, so that a fader acts at once.

import { Limiter, QUANTUM } from "./limiter.js";

const REPORT_EVERY = 12; // quanta: about thirty times a second
const GLIDE = 0.25; // of the way to a new gain in each quantum; a jump would click

class Mixdown extends AudioWorkletProcessor {
  #limiter = new Limiter();
  #mixed = [new Float32Array(QUANTUM), new Float32Array(QUANTUM)];
  #wanted = [];
  #gains = [];
  #peaks = [];
  #pieces = [];
  #state = null;
  #quanta = 0;

  constructor() {
    super();
    this.port.onmessage = ({ data: { gains, run, piece } }) => {
      if (gains) this.#setGains(gains);
      if (run) this.#begin(run);
      if (piece) this.#queue(piece);
    };
  }

  process(inputs, [output]) {
    for (const channel of this.#mixed) channel.fill(0);
    const joined = this.#pieces.length > 0 && this.#pieces[0].at === this.#state.position;
    if (this.#pieces.length) this.#mix(joined);
    this.#limiter.process(this.#mixed, joined && this.#state.unbroken > QUANTUM, output);
    if (this.#state?.played && ++this.#quanta % REPORT_EVERY === 0) {
      this.port.postMessage({ ...this.#state, starved: !this.#pieces.length, peaks: this.#peaks });
      this.#peaks.fill(0);
    }
    if (!this.#pieces.length && this.#state) this.#state.unbroken = 0;
    return true;
  }

  #setGains(gains) {
    this.#wanted = gains;
    if (gains.length !== this.#gains.length || !this.#pieces.length) {
      this.#gains = gains.map((pair) => [...pair]);
      this.#peaks = gains.map(() => 0);
    }
  }

  #begin(run) {
    this.#pieces = [];
    this.#state = { run, position: -1, played: 0, unbroken: 0, ended: false };
  }

  #queue({ data, ...place }) {
    const scale = new Float32Array(data, 0, 1)[0];
    this.#pieces.push({ ...place, scale, rows: new Int16Array(data, 4) });
  }

  /** One quantum, or as much of it as comes before a jump or the end of the queue. */
  #mix(joined) {
    const state = this.#state;
    if (!joined) state.unbroken = 0;
    for (let filled = 0; filled < QUANTUM;) {
      const piece = this.#pieces[0];
      if (!piece || (filled && piece.at !== state.position)) break;
      const count = Math.min(QUANTUM - filled, piece.until - piece.at);
      this.#add(piece, filled, count);
      filled += count;
      state.position = piece.at += count;
      state.played += count;
      state.unbroken += count;
      if (piece.at === piece.until) state.ended = this.#pieces.shift().last;
    }
  }

  #add({ rows, size, at, scale }, offset, count) {
    const length = Math.min(this.#gains.length, rows.length / size);
    for (let row = 0; row < length; row++) {
      const first = row * size + (at % size);
      for (let side = 0; side < 2; side++) {
        const gain = this.#gains[row][side];
        const step = (GLIDE * (this.#wanted[row][side] - gain)) / QUANTUM;
        const mixed = this.#mixed[side];
        let peak = this.#peaks[row];
        for (let i = 0; i < count; i++) {
          const sample = rows[first + i] * scale * (gain + step * i);
          mixed[offset + i] += sample;
          if (sample > peak) peak = sample;
        }
        this.#peaks[row] = peak;
        this.#gains[row][side] = gain + step * count;
      }
    }
  }
}

registerProcessor("mixdown", Mixdown);
