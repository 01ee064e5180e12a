// Mixes the tracks as they are played, so that a fader or another speed acts at once.
//
// It is sent one unbroken stream, in which count-ins and the passes of a loop follow one another.
// Positions count that stream's samples.

import { CueSounds } from "./cue-sounds.js";
import { Limiter, QUANTUM } from "./limiter.js";
import { LOOK_AHEAD, StretchedTrack } from "./stretch.js";

const REPORT_EVERY = 12; // quanta: about thirty times a second
const GLIDE = 0.25; // of the way to a new gain in each quantum; a jump would click

const stereo = () => [new Float32Array(QUANTUM), new Float32Array(QUANTUM)];

export class Mixdown {
  #limiter = new Limiter();
  #mixed = stereo();
  #rows = stereo(); // no track has more
  #report;
  #sounds;
  #tracks = [];
  #wanted = [];
  #gains = [];
  #peaks = [];
  #speed = 1;
  #click = false;
  #cues = [];
  #run = 0;
  #played = 0;
  #written = 0;
  #end = Infinity;
  #flowing = false;
  #quanta = 0;

  constructor(rate, report) {
    this.#sounds = new CueSounds(rate);
    this.#report = report;
  }

  take({ gains, speed, click, run, piece }) {
    if (gains) this.#setGains(gains);
    this.#speed = speed ?? this.#speed;
    this.#click = click ?? this.#click;
    if (run) this.#begin(run);
    if (piece) this.#append(piece);
  }

  /** Fills one quantum of the left and the right channel. */
  render(output) {
    for (const channel of this.#mixed) channel.fill(0);
    const ended = this.#played >= this.#end;
    const flowing = !ended && this.#played + LOOK_AHEAD <= this.#written;
    if (flowing) this.#mix();
    this.#limiter.process(this.#mixed, flowing && this.#flowing, output);
    this.#flowing = flowing;
    if (this.#played && ++this.#quanta % REPORT_EVERY === 0) {
      const [run, played, peaks] = [this.#run, this.#played, [...this.#peaks]];
      this.#report({ run, played, starved: !flowing, ended, peaks });
      this.#peaks.fill(0);
    }
  }

  /** For each track, the left and right gain of each of its rows. */
  #setGains(gains) {
    const shape = (tracks) => String(tracks.map((rows) => rows.length));
    if (shape(gains) !== shape(this.#wanted)) {
      this.#tracks = gains.map((rows, at) => new StretchedTrack(rows.length, at));
      this.#peaks = gains.map(() => 0);
      this.#begin(this.#run);
    }
    this.#wanted = gains;
    if (!this.#flowing) this.#gains = gains.map((rows) => rows.map((pair) => [...pair]));
  }

  #begin(run) {
    [this.#run, this.#played, this.#written, this.#end] = [run, 0, 0, Infinity];
    [this.#cues, this.#flowing] = [[], false];
    this.#sounds.silence();
    for (const track of this.#tracks) track.rewind();
  }

  /** `samples` holds `length` for each row, one row after another. Without it there is silence. */
  #append({ samples = null, length, cues = [], last = false }) {
    let first = 0;
    this.#tracks.forEach((track, at) => {
      for (let row = 0; row < this.#wanted[at].length; row++, first += length) {
        const has = samples && first < samples.length;
        track.write(row, this.#written, length, has ? samples.subarray(first) : null);
      }
    });
    for (const cue of cues) this.#cues.push({ ...cue, at: this.#written + cue.at });
    this.#written += length;
    if (last) {
      this.#end = this.#written;
      this.#append({ length: LOOK_AHEAD });
    }
  }

  #mix() {
    this.#tracks.forEach((track, at) => {
      track.read(this.#played, this.#rows);
      for (let row = 0; row < this.#wanted[at].length; row++) this.#add(at, row);
    });
    const next = this.#played + QUANTUM * this.#speed;
    while (this.#cues[0]?.at < next) {
      const cue = this.#cues.shift();
      const delay = Math.round((cue.at - this.#played) / this.#speed);
      if (this.#click || !cue.isBeat) this.#sounds.start(cue, delay);
    }
    this.#sounds.addTo(this.#mixed);
    this.#played = next;
  }

  #add(track, row) {
    const [samples, gains] = [this.#rows[row], this.#gains[track][row]];
    let peak = this.#peaks[track];
    for (let side = 0; side < 2; side++) {
      const [gain, mixed] = [gains[side], this.#mixed[side]];
      const step = (GLIDE * (this.#wanted[track][row][side] - gain)) / QUANTUM;
      for (let i = 0; i < QUANTUM; i++) {
        const sample = samples[i] * (gain + step * i);
        mixed[i] += sample;
        if (sample > peak) peak = sample;
      }
      gains[side] = gain + step * QUANTUM;
    }
    this.#peaks[track] = peak;
  }
}
