// The score that this tab has open, how it is to be sung, and how far the server has got.
//
// Events, in this order when a score is opened: leaving; opened (with whether it is a new version
// of the same file); sheet (a new performance); choices (a change was made or refused); settled
// (with how it was last listened to). Others: work (progress); failed (the singing stopped).

import { json, request } from "./api.js";
import { Bars } from "./bars.js";
import { isEmpty, withKeyedMix } from "./changes.js";
import { Emitter } from "./emitter.js";
import { changesBetween, StoredWork } from "./stored-work.js";

const POLL_MS = 250;
const UNASKED = { working: false, done: 0, ready: [], error: null, unknown: true };
/** @type {Choices} */
const AS_WRITTEN = {
  voice: null,
  vocoder: null,
  language: null,
  verses: null,
  tempo: null,
  transpose: 0,
  accompaniment: true,
  lexicon: {},
  voices: {},
  singers: {},
  expression: {},
  strokes: [],
  mode: null,
  as_written: false,
  roles: {},
  octaves: {},
  lyrics: {},
};
// What is set aside, one group after another, while stored choices cannot be sung. It stays stored.
const DOUBTFUL = [
  ["verses"],
  ["voice", "voices", "vocoder"],
  ["language", "tempo", "transpose", "expression", "mode", "singers"],
  ["roles", "octaves"],
  ["lyrics", "verses"],
];
const WIDTHS = { least: 200, most: 2400, step: 20 }; // pixels; less than a step only scales it

const ignore = () => {};

export class Session extends Emitter {
  /** @type {OpenedScore} */
  score = null;
  /** @type {Choices} */
  choices = null;
  /** @type {Sheet} */
  sheet = null;
  /** @type {Bars} */
  bars = null;
  /** @type {() => Listening} */
  listeningNow = () => ({});
  work = UNASKED;
  changes = 0; // asked for and not yet answered
  worklet = "js/audio/worklet.js";
  #queue = Promise.resolve();
  #timer = 0;
  #complain;
  /** @type {StoredWork} */
  #stored = null;
  /** @type {Map<StoredWork, number>} The scores that are open, with how many need each. */
  #holders = new Map();

  /** @param {Complain} complain */
  constructor(complain) {
    super();
    this.#complain = complain;
  }

  get path() {
    return `scores/${this.score.key}`;
  }

  get rendition() {
    return `${this.path}/renditions/${this.sheet.number}`;
  }

  /**
   * The score that was open stays so, if the new one cannot be sung.
   * @param {string} source
   * @param {{ body?: ArrayBuffer, isNewVersion?: boolean }} [options]
   */
  open(source, { body, isNewVersion = false } = {}) {
    return this.#inTurn(async () => {
      this.emit("leaving");
      const isStored = await this.#stored?.flush();
      /** @type {OpenedScore} */
      const score = await json("POST", source, { body });
      const { choices, sheet, refusal } = await perform(
        score,
        isNewVersion && !isStored ? this.choices : score.choices,
      );
      const heard = isNewVersion && !isStored ? this.listeningNow() : withKeyedMix(score.listening);
      const everything = () => ({
        ...changesBetween(AS_WRITTEN, this.choices),
        listening: this.listeningNow(),
      });
      this.#letGo(this.#stored);
      this.score = score;
      this.#stored = new StoredWork(score, everything, this.#complain);
      this.hold();
      this.#adopt(choices, sheet, () => this.emit("opened", isNewVersion));
      if (isNewVersion && !isStored && score.recent) this.keep(everything());
      this.emit("settled", heard);
      if (refusal) throw new Error(`Some of your choices were left out. ${refusal.message}`);
      if (score.notice) throw new Error(score.notice);
    });
  }

  /** Keeps the present score open on the server, until the function that it gives is called. */
  hold() {
    const stored = this.#stored;
    this.#holders.set(stored, (this.#holders.get(stored) ?? 0) + 1);
    return () => this.#letGo(stored);
  }

  close() {
    for (const stored of this.#holders.keys()) stored.close();
    this.#holders.clear();
  }

  /** @param {Changes} changes */
  keep(changes) {
    if (!isEmpty(changes)) this.#stored?.send(changes);
  }

  /**
   * `edit` gets the choices as they are when its turn comes, and gives those that change.
   * @param {(choices: Choices) => Partial<Choices>} edit
   */
  async change(edit) {
    this.changes += 1;
    this.emit("work");
    try {
      await this.#inTurn(async () => {
        const before = await this.#withOthersWork();
        const choices = { ...before, ...edit(before) };
        const sheet = await json("POST", `${this.path}/renditions`, { body: choices });
        this.#adopt(choices, sheet);
        this.keep(changesBetween(before, choices));
        await this.#stored.flush();
      });
    } finally {
      this.changes -= 1;
      this.emit("choices");
      this.emit("work");
    }
  }

  /** Takes in the words and the strokes of other tabs. The other choices are each tab's own. */
  async refresh() {
    if (!this.score) return;
    const isBehind = async () =>
      !isEmpty(changesBetween(this.choices, await this.#withOthersWork()));
    if (await this.#inTurn(isBehind)) await this.change(() => ({}));
  }

  /** The open score has been forgotten, with its corrected words, own words and strokes. */
  forget() {
    return this.#inTurn(async () => {
      const verses = isEmpty(this.choices.lyrics) ? this.choices.verses : null;
      const choices = { ...this.choices, lexicon: {}, strokes: [], lyrics: {}, verses };
      this.score.recent = null;
      this.#adopt(choices, await json("POST", `${this.path}/renditions`, { body: choices }));
    });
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

  /** @returns {Promise<Layout>} */
  layout(width) {
    return json("GET", `${this.path}/engravings/${width}?edition=${this.sheet.edition}`);
  }

  async system(width, number) {
    const path = `${this.path}/engravings/${width}/${number}?edition=${this.sheet.edition}`;
    return (await request("GET", path)).text();
  }

  singFrom(seconds) {
    const block = Math.floor((seconds * this.sheet.rate) / this.sheet.block);
    return this.#steer("PUT", `/${block}`);
  }

  cancel() {
    return this.#steer("DELETE", "");
  }

  async #withOthersWork() {
    const { lexicon, strokes } = (await this.#stored.choices()) ?? this.choices;
    return { ...this.choices, lexicon, strokes };
  }

  /** @param {StoredWork} stored */
  #letGo(stored) {
    const left = this.#holders.get(stored) - 1;
    if (left > 0) this.#holders.set(stored, left);
    else if (this.#holders.delete(stored)) stored.close();
  }

  #adopt(choices, sheet, announceOpening) {
    const before = announceOpening ? null : this.bars;
    Object.assign(this, { choices, sheet, bars: new Bars(sheet.bars), work: UNASKED });
    announceOpening?.();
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

  /**
   * One at a time, so that a late answer never undoes a later wish.
   * @template T
   * @param {() => Promise<T>} job
   */
  #inTurn(job) {
    const done = this.#queue.then(job);
    this.#queue = done.then(ignore, ignore);
    return done;
  }
}

/**
 * The sheet for as many of `wanted` as can be sung, and why not for all.
 * @param {OpenedScore} score
 * @param {Choices} wanted
 */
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
