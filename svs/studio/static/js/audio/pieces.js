// One pass through a passage, cut into pieces for the mixer: what leads into it, and its sound.
//
// A syllable's vowel is on the beat, and its consonants come before. So each part is cut where its
// own consonants begin, and those of a loop's first bar sound during the end of the pass before.

import { beatsBetween } from "./cues.js";

const EDGE = 192; // samples that fade where the sound is cut
const UNISON_FADE_S = 0.08;
const BEFORE_CUES_S = 0.05; // the mixer fades in, and would swallow the first click

/**
 * `first` and `stop` are samples of the song, and `lead` holds the cues before `first`.
 * `isJoined`: the pass before has already played this one's opening consonants.
 * `next` is the sample from which another pass follows at once, if one does.
 * @param {Song} song
 * @param {{ first: number, stop: number, lead: any[], unison: Unison, isJoined: boolean,
 *   next: number | null }} passage
 * @param {AbortSignal} signal
 */
export async function* piecesOf(song, { first, stop, lead, unison, isJoined, next }, signal) {
  const { rate, block: size } = song.sheet;
  const waiting = [...lead];
  const cuesOf = (at, until, beats) => {
    const due = waiting.filter(({ time }) => time * rate < until);
    waiting.splice(0, due.length);
    return [...due, ...beats].map((cue) => ({ ...cue, at: Math.max(cue.time * rate - at, 0) }));
  };

  const [own, unwanted, coming] = [first, stop, next].map((at) => earlyBy(song, at));
  const begins = (row) => first - (own[row] ?? 0);
  const ends = (row) => stop - Math.max(unwanted[row] ?? 0, coming[row] ?? 0);
  const sounding = isJoined ? first : first - Math.max(...own);
  const opening = lead.length ? Math.floor((lead[0].time - BEFORE_CUES_S) * rate) : first;
  for (let at = opening; at < sounding; at += size) {
    const until = Math.min(at + size, sounding);
    yield { at, length: until - at, cues: cuesOf(at, until, []) };
  }
  for (let at = sounding; at < stop;) {
    const until = Math.min((Math.floor(at / size) + 1) * size, stop);
    const rows = await soundOf(song, at, until, unison, signal);
    for (const [number, row] of rows.entries()) cut(row, begins(number) - at, ends(number) - at);
    const from = Math.max(at, stop - Math.max(...coming));
    if (from < until) {
      const early = await soundOf(song, next + from - stop, next + until - stop, unison, signal);
      for (const [number, row] of early.entries()) {
        cut(row, stop - (coming[number] ?? 0) - from, Infinity);
        for (let i = 0; i < row.length; i++) rows[number][from - at + i] += row[i];
      }
    }
    const samples = new Float32Array(rows.length * (until - at));
    for (const [number, row] of rows.entries()) samples.set(row, number * (until - at));
    const beats = beatsBetween(song.bars, Math.max(at, first) / rate, until / rate);
    yield { at, length: until - at, samples, cues: cuesOf(at, until, beats) };
    at = until;
  }
}

/**
 * For each track, the samples that it sounds before `sample`, if that is a barline.
 * @param {Song} song
 */
function earlyBy({ sheet, bars }, sample) {
  const pass = bars.passAt(sample / sheet.rate);
  const isBarline = sample !== null && Math.abs(bars.passes[pass].start * sheet.rate - sample) < 2;
  return sheet.tracks.map(({ early }) =>
    isBarline ? Math.min(Math.round((early?.[pass] ?? 0) * sheet.rate), sample) : 0,
  );
}

/** Silences a row outside `from` and `to`, with a short fade inside each. */
function cut(row, from, to) {
  if (from + EDGE <= 0 && to - EDGE >= row.length) return;
  for (let i = 0; i < row.length; i++) {
    row[i] *= Math.max(Math.min((i - from) / EDGE, (to - 1 - i) / EDGE, 1), 0);
  }
}

/**
 * A copy of each row of the sound. `unison` turns down a divided part's halves on the same note.
 * @param {Song} song
 * @param {Unison} unison
 */
async function soundOf(song, first, stop, unison, signal) {
  const { rate, block: size } = song.sheet;
  let rows = null;
  for (let at = first; at < stop;) {
    const index = Math.floor(at / size);
    const until = Math.min((index + 1) * size, stop);
    const block = await song.block(index, signal);
    rows ??= block.map(() => new Float32Array(stop - first));
    for (const [number, row] of block.entries()) {
      rows[number].set(row.subarray(at - index * size, until - index * size), at - first);
    }
    at = until;
  }
  for (const [row, start, end, gain] of unison) {
    const [from, to] = [(start - UNISON_FADE_S) * rate - first, end * rate - first];
    for (let i = Math.max(Math.ceil(from), 0); i < Math.min(to, stop - first); i++) {
      const depth = Math.min(Math.min(i - from, to - i) / (UNISON_FADE_S * rate), 1);
      rows[row][i] *= 1 + (gain - 1) * depth;
    }
  }
  return rows;
}
