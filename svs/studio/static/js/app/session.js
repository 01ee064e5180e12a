// The score that this tab has open, how it is to be sung, and how far the server has got.
//
// Events, in this order when a score is opened: leaving; opened; sheet (a new performance);
// choices (a change was made or refused); settled (with how it was last listened to).
// Others: work (progress); failed (the singing stopped with an error).

import { json, request } from "./api.js";
import { Bars } from "./bars.js";
import { Emitter } from "./emitter.js";

const POLL_MS = 250;
const UNASKED = { working: false, done: 0, ready: [], error: null, unknown: true };
const AS_WRITTEN = {
  transpose: 0,
  accompaniment: true,
  lexicon: {},
  voices: {},
  singers: {},
  expression: {},
  strokes: [],
};
// What is given up, one after another, if stored choices cannot be sung any more.
const DOUBTFUL = [
  ["verses"],
  ["voice", "voices", "vocoder"],
  ["language", "tempo", "transpose", "expression", "singers"],
];
const WIDTHS = { least: 200, most: 2400, step: 20 }; // pixels; less than a step only scales it

export class Session extends Emitter {
  score = null;
  choices = null;
  sheet = null;
  bars = null;
  work = UNASKED;
  changes = 0; // asked for and not yet answered
  worklet = "js/audio/worklet.js";
  #queue = Promise.resolve();
  #timer = 0;

  get path() {
    return `scores/${this.score.key}`;
  }

  get rendition() {
    return `${this.path}/renditions/${this.sheet.number}`;
  }

  /**
   * The score that was open stays so, if the new one cannot be sung. For a new version of the same
   * score, `listening` gives how it is listened to, and the choices stay too.
   */
  open(source, body, listening) {
    return this.#inTurn(async () => {
      const score = await json("POST", source, { body });
      const wanted = listening ? this.choices : score.choices;
      const { choices, sheet, refusal } = await perform(score, wanted);
      const heard = listening ? listening() : score.listening;
      this.emit("leaving");
      this.close();
      this.score = score;
      this.#adopt(choices, sheet, "opened");
      this.emit("settled", heard);
      if (refusal) throw new Error(`Some of your choices were left out. ${refusal.message}`);
      if (score.notice) throw new Error(score.notice);
    });
  }

  close() {
    if (this.score) release(this.score);
  }

  /** `edit` gets the choices as they are when its turn comes, and gives those that change. */
  async change(edit) {
    this.changes += 1;
    this.emit("work");
    try {
      await this.#inTurn(async () => {
        const choices = { ...this.choices, ...edit(this.choices) };
        this.#adopt(choices, await json("POST", `${this.path}/renditions`, { body: choices }));
      });
    } finally {
      this.changes -= 1;
      this.emit("choices");
      this.emit("work");
    }
  }

  /** Resolves when the changes that were asked for have been answered. */
  settled() {
    return this.#queue;
  }

  /** The listener has gone to this time. */
  expect(seconds) {
    if (this.work.working) this.singFrom(seconds);
  }

  /** A block's rows of samples, once they have been sung. */
  async block(index, signal) {
    const { rendition, sheet } = this;
    if (!this.work.ready.some(([first, stop]) => first <= index && index < stop)) {
      await this.#steer("PUT", `/${index}`);
    }
    for (;;) {
      const response = await request("GET", `${rendition}/blocks/${index}`, { signal });
      if (response.status === 200) return rowsOf(await response.arrayBuffer(), sheet.block);
    }
  }

  engravedWidth(pixels) {
    const { least, most, step } = WIDTHS;
    return Math.min(Math.max(Math.round(pixels / step) * step, least), most);
  }

  layout(width) {
    return json("GET", `${this.path}/engravings/${width}`);
  }

  async system(width, number) {
    return (await request("GET", `${this.path}/engravings/${width}/${number}`)).text();
  }

  singFrom(seconds) {
    const block = Math.floor((seconds * this.sheet.rate) / this.sheet.block);
    return this.#steer("PUT", `/${block}`);
  }

  cancel() {
    return this.#steer("DELETE", "");
  }

  #adopt(choices, sheet, event) {
    const before = event ? null : this.bars;
    Object.assign(this, { choices, sheet, bars: new Bars(sheet.bars), work: UNASKED });
    if (event) this.emit(event);
    this.emit("sheet", before);
    this.emit("choices");
  }

  #steer(method, rest) {
    return this.#inTurn(async () => {
      clearTimeout(this.#timer);
      this.work = await json(method, `${this.rendition}/work${rest}`).catch((error) => ({
        ...this.work,
        working: false,
        unknown: false,
        error: error.message,
      }));
      if (this.work.working) this.#timer = setTimeout(() => this.#steer("GET", ""), POLL_MS);
      if (this.work.error) this.emit("failed", new Error(this.work.error));
      this.emit("work");
    });
  }

  /** One at a time, so that a late answer never undoes a later wish. */
  #inTurn(job) {
    const done = this.#queue.then(job);
    this.#queue = done.catch(() => {});
    return done;
  }
}

/** The sheet for as many of `wanted` as can be sung, and why not for all. */
async function perform(score, wanted) {
  const without = (names) => ({
    ...AS_WRITTEN,
    ...Object.fromEntries(Object.entries(wanted).filter(([name]) => !names.includes(name))),
  });
  const tries = [[], ...DOUBTFUL, DOUBTFUL.flat()].map((names) => JSON.stringify(without(names)));
  let refusal = null;
  for (const choices of [...new Set(tries)].map((text) => JSON.parse(text))) {
    try {
      const sheet = await json("POST", `scores/${score.key}/renditions`, { body: choices });
      return { choices, sheet, refusal };
    } catch (error) {
      refusal ??= error;
    }
  }
  release(score);
  throw refusal;
}

/** A block is a float32 scale, and then rows of int16. */
function rowsOf(data, size) {
  const [scale, stored] = [new Float32Array(data, 0, 1)[0], new Int16Array(data, 4)];
  const samples = new Float32Array(stored.length);
  for (let i = 0; i < stored.length; i++) samples[i] = stored[i] * scale;
  const rows = Array.from({ length: stored.length / size }, (_, row) => row * size);
  return rows.map((first) => samples.subarray(first, first + size));
}

function release(score) {
  // If this fails the server has gone, and its files with it.
  request("DELETE", `scores/${score.key}`, { keepalive: true }).catch(() => {});
}
