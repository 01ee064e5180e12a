// Keeps the mix under full scale by looking one quantum ahead, and fades across jumps.

export const QUANTUM = 128;
const CEILING = 0.89; // leaves room for peaks between samples
const HOLD = 12; // quanta; longer than a bass's period, or the gain would follow the waveform
const RECOVERY = 1.003; // a quantum: about 10 dB a second

export class Limiter {
  #held = [new Float32Array(QUANTUM), new Float32Array(QUANTUM)];
  #level = 1; // what the held quantum can bear, or less
  #gain = 0; // at the start of the held quantum
  #wait = 0;

  /** Writes the quantum before `next`. Unless that is `joined` to it, both fade at the seam. */
  process(next, joined, output) {
    let peak = CEILING;
    for (const channel of next)
      for (const sample of channel) peak = Math.max(peak, Math.abs(sample));
    const bearable = CEILING / peak;
    this.#wait = bearable < 1 && bearable <= this.#level * 1.05 ? HOLD : this.#wait - 1;
    const level = Math.min(bearable, this.#level * (this.#wait > 0 ? 1 : RECOVERY));
    // The gain at a seam suits the quanta on both sides, so the line between two seams is safe.
    const end = joined ? Math.min(level, this.#level) : 0;
    for (let side = 0; side < 2; side++) {
      const held = this.#held[side];
      for (let i = 0; i < QUANTUM; i++) {
        output[side][i] = held[i] * (this.#gain + ((end - this.#gain) * i) / QUANTUM);
      }
      held.set(next[side]);
    }
    this.#gain = end;
    this.#level = level;
  }
}
