// What a singer sets in an exported player, kept in the browser's storage where there is any.
//
// An entry in format 2 is { format, title, marks, listening }. `marks` has a digest of each bar's
// notes. By these a later export of the same piece finds the entry, and the bars that it names.

import { patched, withKeyedMix } from "./changes.js";

const FORMAT = 2;
const PREFIX = "cantilena-player-";
const ALIKE = 0.5; // the share of their bars that two versions of a piece have in common

export class PlayerSettings {
  #packed;

  /** @param {{ id: string, marks: string[], score: { title: string }, listening: Listening }} packed */
  constructor(packed) {
    this.#packed = packed;
  }

  /** @returns {Listening} */
  read() {
    return this.#find().listening;
  }

  /** Merges into what is stored now, which another tab may have changed. */
  change(changes) {
    const { key, listening } = this.#find();
    const { marks, score } = this.#packed;
    const entry = { format: FORMAT, title: score.title, marks };
    const text = JSON.stringify({ ...entry, listening: patched(listening, changes) });
    attempt(() => localStorage.setItem(key, text));
  }

  #find() {
    const { id, marks, score, listening } = this.#packed;
    const keys = (attempt(() => Object.keys(localStorage)) ?? []).filter((key) =>
      key.startsWith(PREFIX),
    );
    const [best] = keys
      .map((key) => ({ key, entry: stored(key) }))
      .filter(({ entry }) => entry?.format === FORMAT && entry.title === score.title)
      .map((found) => ({ ...found, share: attempt(() => likeness(found.entry.marks, marks)) }))
      .sort((a, b) => b.share - a.share);
    const kept = best?.share >= ALIKE && attempt(() => movedTo(marks, best.entry));
    if (kept) return { key: best.key, listening: kept };
    // An entry in format 1 stays, for the players that were exported with it.
    const old = stored(PREFIX + id);
    const migrated = old?.format === 1 && attempt(() => withKeyedMix(old.listening));
    let number = 1;
    while (keys.includes(`${PREFIX}${id}-${number}`)) number += 1;
    return { key: `${PREFIX}${id}-${number}`, listening: migrated || listening };
  }
}

/** A private window, or a page inside another, may have no storage. An entry may be damaged. */
function attempt(job) {
  try {
    return job();
  } catch {
    return null;
  }
}

function stored(key) {
  return attempt(() => JSON.parse(localStorage.getItem(key)));
}

function likeness(before, now) {
  if (String(before) === String(now)) return 2;
  const [ours, theirs] = [before, now].map((marks) => new Set(marks.filter(Boolean)));
  const shared = [...ours].filter((mark) => theirs.has(mark)).length;
  return shared / Math.max(ours.size, theirs.size, 1);
}

/** The settings, with the loop and the place on the same bars of this version. */
function movedTo(now, { marks: before, listening: { loop, place, ...rest } }) {
  const moved = (index) => {
    const agreement = (at) => {
      const alike = (by) => before[index + by] !== undefined && before[index + by] === now[at + by];
      const around = [-3, -2, -1, 1, 2, 3].filter(alike).length;
      return 4 * Number(alike(0)) + around - Math.abs(at - index) / (now.length + before.length);
    };
    const best = [...now.keys()].reduce((a, b) => (agreement(b) > agreement(a) ? b : a));
    return String(before) === String(now) ? index : best;
  };
  return {
    ...rest,
    loop: loop && { ...loop, first: moved(loop.first), last: moved(loop.last) },
    place: place && { ...place, index: moved(place.index) },
  };
}
