// Another speed at the same pitch, by waveform-similarity overlap-add (WSOLA).
//
// A track is read at its own rate. When that has taken it too far from where the song should be,
// it fades over to a place there at which the waveform is most alike. Each singer is a track of
// one pitch at a time, so such a place nearly always exists. At full speed nothing is changed.

import { QUANTUM } from "./limiter.js";

export const RING = 2 ** 18; // samples that a row holds
const MASK = RING - 1;
const FADE = 8 * QUANTUM;
const STRAY = 512; // samples to each side; together, more than a bass's period
const COARSE = 4; // samples between those that the first search looks at
export const LOOK_AHEAD = STRAY + 2 * FADE;

const RISE = Float32Array.from({ length: FADE }, (_, i) => Math.sin((Math.PI * i) / FADE / 2) ** 2);

export class StretchedTrack {
  #rows;
  #turn;
  #at = 0;
  #leaving = 0; // the place that is fading out
  #faded = FADE;
  #quanta = 0;

  /** Tracks take turns to search, so that no one quantum has all of the work. */
  constructor(rows, turn) {
    this.#rows = Array.from({ length: rows }, () => new Float32Array(RING));
    this.#turn = turn % (FADE / QUANTUM);
  }

  rewind() {
    [this.#at, this.#faded] = [0, FADE];
    for (const row of this.#rows) row.fill(0, RING - 2 * STRAY); // what comes before the start
  }

  /** `samples` null is silence. */
  write(row, position, count, samples) {
    const ring = this.#rows[row];
    for (let i = 0; i < count; i++) ring[(position + i) & MASK] = samples ? samples[i] : 0;
  }

  /** Fills a quantum for each row. The song is now at `position`. */
  read(position, quanta) {
    const isTurn = this.#quanta++ % (FADE / QUANTUM) === this.#turn;
    if (isTurn && Math.abs(this.#at - position) > STRAY) {
      [this.#leaving, this.#faded] = [this.#at, 0];
      this.#at = this.#mostAlike(Math.round(position));
    }
    const [at, leaving, faded] = [this.#at, this.#leaving, this.#faded];
    for (let row = 0; row < this.#rows.length; row++) {
      const [ring, out] = [this.#rows[row], quanta[row]];
      for (let i = 0; i < QUANTUM; i++) out[i] = ring[(at + i) & MASK];
      if (faded === FADE) continue;
      for (let i = 0; i < QUANTUM; i++) {
        out[i] += (1 - RISE[faded + i]) * (ring[(leaving + i) & MASK] - out[i]);
      }
    }
    this.#at += QUANTUM;
    this.#leaving += QUANTUM;
    this.#faded = Math.min(faded + QUANTUM, FADE);
  }

  /** Only a peak will do: the edge of the search is a slip of phase, which bends the pitch. */
  #mostAlike(centre) {
    let [best, most] = [centre, 0];
    let [before, here] = [Infinity, Infinity];
    for (let at = centre - STRAY; at <= centre + STRAY; at += COARSE) {
      const next = this.#likeness(at, COARSE);
      if (here > most && here > before && here >= next) [best, most] = [at - COARSE, here];
      before = here;
      here = next;
    }
    if (!most) return centre;
    const near = best;
    most = 0;
    for (let at = near - COARSE + 1; at < near + COARSE; at++) {
      const likeness = this.#likeness(at, 1);
      if (likeness > most) [best, most] = [at, likeness];
    }
    return best;
  }

  #likeness(at, step) {
    const [ring, from] = [this.#rows[0], this.#leaving];
    let product = 0;
    let energy = 1e-12;
    for (let i = 0; i < FADE; i += step) {
      const sample = ring[(at + i) & MASK];
      product += sample * ring[(from + i) & MASK];
      energy += sample * sample;
    }
    return product / Math.sqrt(energy);
  }
}
