// The line that moves through the engraving, with the bar and the words that it is in.

import { html } from "./elements.js";
import { syllableOf } from "./my-part.js";

export class Cursor {
  #view;
  #line = html("div", { id: "cursor" });
  #box = null;
  #bar = null;
  #stops = [];
  /** @type {SungNote[]} */
  #notes = [];

  /** @param {HTMLElement} view */
  constructor(view) {
    this.#view = view;
  }

  /**
   * @param {{ box: HTMLElement, place: BarPlace }} drawn
   * @param {Pass} bar
   * @param {Song} song
   */
  move({ box, place }, bar, time, song) {
    if (box !== this.#box || bar !== this.#bar) {
      this.#box?.removeAttribute("aria-current");
      box.setAttribute("aria-current", "true");
      box.parentElement.append(this.#line);
      [this.#box, this.#bar, this.#stops] = [box, bar, stops(place, bar)];
      this.#notes = song.bars.notesIn(bar, song.sheet.tracks);
      this.markWords();
    }
    this.#line.style.left = `${100 * interpolate(this.#stops, time)}%`;
  }

  /** The words that are sung in this pass through the bar. */
  markWords() {
    for (const word of this.#view.querySelectorAll(".now")) word.classList.remove("now");
    for (const note of this.#notes) syllableOf(this.#view, note)?.classList.add("now");
  }
}

/** [time, x] through a bar. A fermata bends time, so notes are matched one to one if they can be. */
function stops({ beats, left, right }, { start, end, onsets }) {
  const struck = beats.filter((beat) => beat.struck);
  const found =
    struck.length === onsets.length
      ? struck.map(({ x }, at) => [onsets[at], x])
      : beats.map(({ at, x }) => [start + at * (end - start), x]);
  if (!found.length || found[0][0] > start + 0.01) {
    found.unshift([start, beats[0]?.at === 0 ? beats[0].x : left]);
  }
  return [...found, [end, right]];
}

function interpolate(points, time) {
  const next = points.findIndex(([at]) => at > time);
  if (next <= 0) return points.at(next)[1];
  const [[t0, x0], [t1, x1]] = points.slice(next - 1, next + 1);
  return x0 + ((x1 - x0) * (time - t0)) / (t1 - t0);
}
