// One pass through a passage, cut into pieces for the mixer: what leads into it, and its sound.

import { beatsBetween } from "./cues.js";

const EDGE = 128; // samples that fade where the sound is cut
const UNISON_FADE_S = 0.08;
const BEFORE_CUES_S = 0.05; // the mixer fades in, and would swallow the first click

/**
 * `first` and `stop` are samples of the song. A piece of the lead has no `samples`.
 * `unison` has [row, start, end, gain] where the halves of a divided part sing the same note.
 */
export async function* piecesOf(song, { first, stop, lead, unison }, signal) {
  const { rate, block: size } = song.sheet;
  const waiting = [...lead];
  const cuesOf = (at, until, beats) => {
    const due = waiting.filter(({ time }) => time * rate < until);
    waiting.splice(0, due.length);
    return [...due, ...beats].map((cue) => ({ ...cue, at: Math.max(cue.time * rate - at, 0) }));
  };

  const opening = lead.length ? Math.floor((lead[0].time - BEFORE_CUES_S) * rate) : first;
  for (let at = opening; at < first; at += size) {
    const until = Math.min(at + size, first);
    yield { at, length: until - at, cues: cuesOf(at, until, []) };
  }
  for (let at = first; at < stop;) {
    const index = Math.floor(at / size);
    const until = Math.min((index + 1) * size, stop);
    const length = until - at;
    const rows = await song.block(index, signal);
    const samples = new Float32Array(rows.length * length);
    rows.forEach((row, number) => {
      const cut = samples.subarray(number * length, (number + 1) * length);
      cut.set(row.subarray(at - index * size, until - index * size));
      for (let i = 0; i < Math.min(EDGE, length); i++) {
        if (at === first) cut[i] *= i / EDGE;
        if (until === stop) cut[length - 1 - i] *= i / EDGE;
      }
    });
    for (const [row, start, end, gain] of unison) {
      const [from, to] = [(start - UNISON_FADE_S) * rate - at, end * rate - at];
      for (let i = Math.max(Math.ceil(from), 0); i < Math.min(to, length); i++) {
        const depth = Math.min(Math.min(i - from, to - i) / (UNISON_FADE_S * rate), 1);
        samples[row * length + i] *= 1 + (gain - 1) * depth;
      }
    }
    const beats = beatsBetween(song.bars, at / rate, until / rate);
    yield { at, length, samples, cues: cuesOf(at, until, beats) };
    at = until;
  }
}
