// The line that moves through the engraving, with the bar and the words that it is in.

import { html } from "./elements.js";

export class Cursor {
  #view;
  #line = html("div", { id: "cursor" });
  #box = null;
  #bar = null;
  #stops = [];

  constructor(view) {
    this.#view = view;
  }

  /** `staff` is the top and the bottom of the one to keep in view, as shares of its system. */
  move({ box, place }, bar, time, afresh, staff) {
    if (afresh || box !== this.#box || bar !== this.#bar) {
      const [system, before] = [box.parentElement, this.#box?.parentElement];
      this.#box?.removeAttribute("aria-current");
      box.setAttribute("aria-current", true);
      system.append(this.#line);
      [this.#box, this.#bar, this.#stops] = [box, bar, stops(place, bar)];
      this.markWords();
      if (afresh || system !== before) this.#reveal(system, before, afresh, staff);
    }
    this.#line.style.left = `${100 * interpolate(this.#stops, time)}%`;
  }

  /** The verse that is sung, or a refrain's only line. */
  markWords() {
    for (const word of this.#view.querySelectorAll(".now")) word.classList.remove("now");
    for (const staff of this.#view.querySelectorAll(`#bar-${this.#bar?.index} > .staff`)) {
      const words = [...staff.querySelectorAll(".verse")];
      const isRefrain = words.every((word) => word.dataset.n === words[0].dataset.n);
      for (const word of words) {
        word.classList.toggle("now", isRefrain || Number(word.dataset.n) === this.#bar.verse);
      }
    }
  }

  /** Scrolls the score alone: in a narrow window, the page may be at the controls. */
  #reveal(system, before, atOnce, staff) {
    const [seen, wanted] = [this.#view, system].map((each) => each.getBoundingClientRect());
    if (wanted.top >= seen.top && wanted.bottom <= seen.bottom) return;
    // Of a system taller than the window: my staff, or else the one that was scrolled to.
    let down = before?.isConnected ? seen.top - before.getBoundingClientRect().top : 0;
    if (staff) {
      const [top, bottom] = staff.map((share) => share * wanted.height);
      down = Math.min((top + bottom - seen.height) / 2, top);
    }
    const kept = Math.max(Math.min(down, wanted.height - seen.height), -8);
    this.#view.scrollBy({
      top: wanted.top - seen.top + kept,
      behavior: atOnce ? "instant" : "auto",
    });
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
