// The score that this tab has open, how it is to be sung, and how far the server has got.
//
// Events: opened; sheet (a new performance); choices (a change was made or refused);
// work (progress); failed (the singing stopped with an error).

import { json, request } from "./api.js";
import { Bars } from "./bars.js";
import { Emitter } from "./emitter.js";

const POLL_MS = 250;
const UNASKED = { working: false, done: 0, ready: [], error: null, unknown: true };

export class Session extends Emitter {
  score = null;
  choices = null;
  sheet = null;
  bars = null;
  work = UNASKED;
  changes = 0; // asked for and not yet answered
  #queue = Promise.resolve();
  #timer = 0;

  get path() {
    return `scores/${this.score.key}`;
  }

  get rendition() {
    return `${this.path}/renditions/${this.sheet.number}`;
  }

  /** The score that was open stays so, if the new one cannot be sung. */
  open(source, body) {
    return this.#inTurn(async () => {
      const score = await json("POST", source, { body });
      const choices = { transpose: 0, accompaniment: true, lexicon: {} };
      const sheet = await json("POST", `scores/${score.key}/renditions`, { body: choices }).catch(
        (error) => {
          release(score);
          throw error;
        },
      );
      this.close();
      this.score = score;
      this.#adopt(choices, sheet, "opened");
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

  isReady(block) {
    return this.work.ready.some(([first, stop]) => first <= block && block < stop);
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

function release(score) {
  // If this fails the server has gone, and its files with it.
  request("DELETE", `scores/${score.key}`, { keepalive: true }).catch(() => {});
}
