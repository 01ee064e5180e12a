// Playback. Only a few seconds of sound are in the browser at a time, however long the song is.
//
// Events: state (playing or waiting changed); time; levels (each track's peak); failed.

import { Emitter } from "../app/emitter.js";
import { Output } from "./output.js";
import { piecesOf } from "./pieces.js";

const AHEAD_S = 2.5;

export class Player extends Emitter {
  time = 0;
  playing = false;
  waiting = false; // for sound that has not been sung yet
  /** The count-in's click or the starting note that was heard last, until the song comes in. */
  cue = null;
  /** @type {(bar: Pass) => any[]} Gives the cues that lead into a bar. */
  leadInto = () => [];
  #song;
  /** @type {Output} */
  #output = null;
  #settings = { gains: [], speed: 1, click: false };
  #span = null;
  #once = null;
  #unison = [];
  /** @type {{ number: number, stop: AbortController, played?: number, pieces?: any[], wake?: Function }} */
  #run = { number: 0, stop: new AbortController() };

  /** @param {Song} song */
  constructor(song) {
    super();
    this.#song = song;
    song.on("opened failed", () => this.pause());
    song.on("sheet", (before) => {
      this.time = before ? song.bars.sameSpot(before, this.time) : 0;
      this.#once = null;
      this.#restart(Boolean(this.cue));
      this.emit("time");
    });
  }

  get seconds() {
    return this.#song.sheet.samples / this.#song.sheet.rate;
  }

  play() {
    [this.playing, this.#once] = [true, null];
    this.#restart(true);
  }

  /** Plays a stretch, whatever the loop, and goes back to its start. */
  playOnce(start, end) {
    [this.playing, this.#once] = [true, [Math.max(start, 0), Math.min(end, this.seconds)]];
    this.time = this.#once[0];
    this.#restart(false);
    this.emit("time");
  }

  pause() {
    [this.playing, this.#once] = [false, null];
    this.#restart(false);
  }

  toggle() {
    if (this.playing) this.pause();
    else this.play();
  }

  seek(time) {
    [this.time, this.#once] = [time, null];
    this.#song.expect(time);
    this.#restart(true);
    this.emit("time");
  }

  /** `span` is the start and the end in seconds, or null. */
  loop(span) {
    if (String(span) === String(this.#span)) return;
    this.#span = span;
    this.#restart(Boolean(this.cue));
  }

  /** Any of `gains` (left and right, for each row of each track), `speed` and `click`. */
  set(settings) {
    Object.assign(this.#settings, settings);
    this.#output?.send(settings);
  }

  /** Where divided parts are turned down. It is worked into the sound that is sent ahead. */
  setUnison(spans) {
    if (String(spans) === String(this.#unison)) return;
    this.#unison = spans;
    this.#restart(Boolean(this.cue));
  }

  #restart(withLead) {
    this.#run.stop.abort();
    const number = this.#run.number + 1;
    const run = { number, stop: new AbortController(), sent: 0, played: 0, pieces: [] };
    [this.#run, this.waiting, this.cue] = [run, this.playing, null];
    if (this.playing && (!this.#output || this.#output.isClosed)) {
      const hear = (report) => this.#hear(report);
      const interrupted = () => this.playing && this.pause();
      this.#output = new Output(this.#song.sheet.rate, this.#song.worklet, hear, interrupted);
      this.#output.send(this.#settings);
    }
    this.#output?.send({ run: number });
    if (this.playing) {
      this.#output.wake();
      this.#feed(run, withLead).catch((error) => {
        if (run.stop.signal.aborted) return;
        this.pause();
        this.emit("failed", error);
      });
    }
    this.emit("state");
  }

  async #feed(run, withLead) {
    const { signal } = run.stop;
    await null; // the others who hear of a new sheet may move the loop, and change the tracks
    signal.throwIfAborted();
    const { sheet, bars } = this.#song;
    const sampleAt = (time) => Math.min(Math.round(time * sheet.rate), sheet.samples);
    const [first, stop] = (this.#once ?? this.#span ?? [0, this.seconds]).map(sampleAt);
    const repeats = Boolean(this.#span) && !this.#once && first < stop;
    let at = sampleAt(this.time);
    if (at < first || at >= stop) at = first;
    let isJoined = false;
    do {
      const pass = bars.passAt(at / sheet.rate);
      const lead = withLead && !isJoined ? this.leadInto(bars.passes[pass]) : [];
      if (lead.length) at = sampleAt(bars.startOf(pass));
      const entry = { time: at / sheet.rate, beat: bars.passes[pass].start, lead };
      const goesOn = repeats && !this.leadInto(bars.at(first / sheet.rate)).length;
      const next = goesOn ? first : null;
      const passage = { first: at, stop, lead, unison: this.#unison, isJoined, next };
      for await (const piece of piecesOf(this.#song, passage, signal)) {
        signal.throwIfAborted();
        run.pieces.push({ from: run.sent, at: piece.at, entry });
        run.sent += piece.length;
        this.#output.send({ piece }, piece.samples ? [piece.samples.buffer] : []);
        while (run.sent - run.played > AHEAD_S * sheet.rate) {
          await new Promise((go) => Object.assign(run, { wake: go }));
        }
        signal.throwIfAborted();
      }
      [at, withLead, isJoined] = [first, true, goesOn];
    } while (repeats);
    this.#output.send({ piece: { length: 0, last: true } });
  }

  #hear({ run: number, played, starved, ended, peaks }) {
    const run = this.#run;
    if (number !== run.number || !this.playing) return;
    run.played = played;
    run.wake?.();
    if (ended) {
      const start = this.#once?.[0] ?? 0;
      this.pause();
      this.seek(start);
      return;
    }
    if (starved !== this.waiting) {
      this.waiting = starved;
      this.emit("state");
    }
    const { rate } = this.#song.sheet;
    // Wireless headphones are late by enough to put the cursor on the wrong note.
    const heard = Math.max(played - this.#output.latency * rate * this.#settings.speed, 0);
    while (run.pieces[1]?.from <= heard) run.pieces.shift();
    const { from, at, entry } = run.pieces[0];
    const time = (at + Math.max(heard - from, 0)) / rate;
    const sounded = entry.lead.findLast((cue) => cue.time <= time) ?? entry.lead[0];
    this.cue = (time < entry.beat && sounded) || null;
    this.time = Math.max(time, entry.time);
    this.emit("time");
    this.emit("levels", peaks);
  }
}
