// The sound inside an exported player: a few seconds of MP3 for each track, decoded when needed.

import { bytesOf } from "../app/packed-bytes.js";

const KEPT = 3; // segments
const JOIN = 480; // samples over which two segments' coding noise is cross-faded

export class PackedSound {
  #sheet;
  #packing;
  #decoder;
  #decoded = new Map(); // by segment, the least recently used first
  #delay = null;

  /**
   * `packing` has the `blocks` in a segment, and the `margin` of samples at each of its ends.
   * @param {Sheet} sheet
   * @param {{ blocks: number, margin: number }} packing
   */
  constructor(sheet, packing) {
    this.#sheet = sheet;
    this.#packing = packing;
  }

  async block(index) {
    const [size, { blocks, margin }] = [this.#sheet.block, this.#packing];
    const [number, within] = [Math.floor(index / blocks), index % blocks];
    const before = within ? null : this.#decoded.get(number - 1);
    const [segment, earlier] = await Promise.all([this.#segment(number), before]);
    this.#delay ??= this.#measureDelay();
    const first = margin + (await this.#delay);
    return segment.map((samples, track) => {
      const row = new Float32Array(size);
      if (samples) row.set(samples.subarray(first + within * size, first + (within + 1) * size));
      const tail = earlier?.[track]?.subarray(first + blocks * size);
      for (let i = 0; tail && i < JOIN; i++) row[i] += (1 - i / JOIN) * (tail[i] - row[i]);
      return row;
    });
  }

  #segment(number) {
    const tracks = this.#sheet.tracks.map((_, track) => `sound-${number}-${track}`);
    const segment = this.#decoded.get(number) ?? Promise.all(tracks.map((id) => this.#decode(id)));
    this.#decoded.delete(number);
    this.#decoded.set(number, segment);
    for (const old of [...this.#decoded.keys()].slice(0, -KEPT)) this.#decoded.delete(old);
    return segment;
  }

  /** Null for a track that rests. */
  async #decode(id) {
    const element = document.getElementById(id);
    if (!element) return null;
    this.#decoder ??= new OfflineAudioContext(1, 1, this.#sheet.rate);
    try {
      const decoded = await this.#decoder.decodeAudioData(bytesOf(element).buffer);
      const [samples, scale] = [decoded.getChannelData(0), Number(element.dataset.scale)];
      for (let i = 0; i < samples.length; i++) samples[i] *= scale;
      return samples;
    } catch {
      throw new Error("This browser cannot play the sound. Try another, or get the file again.");
    }
  }

  /** Browsers differ in how much of the coder's padding they cut. A lone pulse shows it. */
  async #measureDelay() {
    const pulse = await this.#decode("sound-pulse");
    const peak = pulse.reduce((best, sample, at) => (sample > pulse[best] ? at : best), 0);
    return peak - this.#packing.margin;
  }
}
