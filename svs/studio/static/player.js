// Playback. Only a few seconds of sound are in the browser at a time, however long the song is.
//
// Events: state (playing or waiting changed); time; levels (each row's peak); failed.

import { request } from "./api.js";
import { Emitter } from "./emitter.js";

const AHEAD_S = 2.5;

export class Player extends Emitter {
  time = 0;
  playing = false;
  waiting = false; // for sound that has not been sung yet
  #session;
  #output = null;
  #gains = [];
  #span = null;
  #run = { number: 0, stop: new AbortController() };

  constructor(session) {
    super();
    this.#session = session;
    session.on("opened failed", () => this.pause());
    session.on("sheet", (before) => {
      this.seek(before ? session.bars.sameSpot(before, this.time) : 0);
      session.singFrom(this.time);
    });
  }

  get seconds() {
    return this.#session.sheet.samples / this.#session.sheet.rate;
  }

  play() {
    this.playing = true;
    this.#restart();
  }

  pause() {
    this.playing = false;
    this.#restart();
  }

  toggle() {
    if (this.playing) this.pause();
    else this.play();
  }

  seek(time) {
    this.time = time;
    if (this.#session.work.working) this.#session.singFrom(time);
    this.#restart();
    this.emit("time");
  }

  /** `span` is the start and the end in seconds, or null. */
  loop(span) {
    if (String(span) === String(this.#span)) return;
    this.#span = span;
    this.#restart();
  }

  /** The left and right gain of each row of a block. */
  setGains(gains) {
    this.#gains = gains;
    this.#output?.then(
      ({ port }) => port.postMessage({ gains }),
      () => {},
    );
  }

  #restart() {
    this.#run.stop.abort();
    const run = { number: this.#run.number + 1, stop: new AbortController(), sent: 0, played: 0 };
    this.#run = run;
    this.waiting = this.playing;
    if (this.playing) this.#output ??= this.#connect();
    this.#feed(run).catch((error) => {
      if (run.stop.signal.aborted || !this.playing) return;
      this.pause();
      this.emit("failed", error);
    });
    this.emit("state");
  }

  async #connect() {
    const context = new AudioContext({ sampleRate: this.#session.sheet.rate });
    await context.audioWorklet.addModule("mixdown.js");
    const node = new AudioWorkletNode(context, "mixdown", {
      numberOfInputs: 0,
      outputChannelCount: [2],
    });
    node.port.onmessage = ({ data }) => this.#hear(data, context.outputLatency ?? 0);
    node.port.postMessage({ gains: this.#gains });
    node.connect(context.destination);
    return node;
  }

  async #feed(run) {
    const node = await this.#output;
    const { signal } = run.stop;
    if (!node || signal.aborted) return;
    node.port.postMessage({ run: run.number });
    if (!this.playing) return;
    node.context.resume();

    const { rate, block: size, samples } = this.#session.sheet;
    const [first, stop] = this.#span?.map((time) => Math.round(time * rate)) ?? [0, samples];
    let at = Math.round(this.time * rate);
    if (at < first || at >= stop) at = first;
    for (;;) {
      while (run.sent - run.played > AHEAD_S * rate) await new Promise((go) => (run.wake = go));
      const block = Math.floor(at / size);
      const data = await this.#fetch(block, at / rate, signal);
      signal.throwIfAborted();
      const until = Math.min((block + 1) * size, stop);
      const last = until === stop && !this.#span;
      node.port.postMessage({ piece: { data, size, at, until, last } }, [data]);
      if (last) return;
      run.sent += until - at;
      at = until === stop ? first : until;
    }
  }

  async #fetch(block, time, signal) {
    if (!this.#session.isReady(block)) await this.#session.singFrom(time);
    for (;;) {
      const response = await request("GET", `${this.#session.rendition}/blocks/${block}`, {
        signal,
      });
      if (response.status === 200) return response.arrayBuffer();
    }
  }

  #hear({ run: number, position, played, unbroken, starved, ended, peaks }, latency) {
    const run = this.#run;
    if (number !== run.number || !this.playing) return;
    run.played = played;
    run.wake?.();
    if (ended) {
      this.pause();
      this.seek(0);
      return;
    }
    if (starved !== this.waiting) {
      this.waiting = starved;
      this.emit("state");
    }
    if (!played) return;
    const { rate } = this.#session.sheet;
    // Wireless headphones are late by enough to put the cursor on the wrong note.
    this.time = position / rate - Math.min(latency, unbroken / rate);
    this.emit("time");
    this.emit("levels", peaks);
  }
}
