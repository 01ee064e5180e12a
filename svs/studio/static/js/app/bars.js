// The song's bars in playing order. A "pass" counts those; an "index" counts the written bars.

const SLACK_S = 1e-3; // a time that was rounded to a sample still belongs to its bar

export class Bars {
  constructor(passes) {
    this.passes = passes;
  }

  /** Each written bar that is sung, once. */
  get written() {
    const bars = new Map(this.passes.map((bar) => [bar.index, bar]));
    return [...bars.values()].sort((a, b) => a.index - b.index);
  }

  passAt(time) {
    let [low, high] = [0, this.passes.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.passes[middle].start <= time + SLACK_S) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  at(time) {
    return this.passes[this.passAt(time)];
  }

  /** The first bar is played from the silence before it, which holds its consonants. */
  startOf(pass) {
    return pass <= 0 ? 0 : this.passes[Math.min(pass, this.passes.length - 1)].start;
  }

  /** The pass through a written bar that is in the verse at `time`, or else is nearest; or -1. */
  passThrough(index, time) {
    const now = this.passAt(time);
    const distance = (pass) =>
      Math.abs(pass - now) +
      (this.passes[pass].verse === this.passes[now].verse ? 0 : this.passes.length);
    const found = [...this.passes.keys()].filter((pass) => this.passes[pass].index === index);
    return found.sort((a, b) => distance(a) - distance(b))[0] ?? -1;
  }

  /** What tells a pass from the others, whatever the tempo and the verses that are sung. */
  nameOf(pass) {
    const { index, verse } = this.passes[pass];
    return { index, verse, turn: this.#alike(index, verse).indexOf(pass) };
  }

  /** That pass, or else the first through its bar, or else -1. */
  passNamed({ index, verse, turn }) {
    return this.#alike(index, verse)[turn] ?? this.passes.findIndex((bar) => bar.index === index);
  }

  /** A time as a number of passes from the start, with the share of the last. */
  progress(time) {
    const pass = this.passAt(time);
    const { start, end } = this.passes[pass];
    return pass + (time - start) / (end - start || 1);
  }

  #alike(index, verse) {
    const isAlike = (bar) => bar.index === index && bar.verse === verse;
    return [...this.passes.keys()].filter((pass) => isAlike(this.passes[pass]));
  }

  /** The time here of the spot that was at `time` in another performance of the score. */
  sameSpot(other, time) {
    const was = other.passAt(time);
    const { index, verse, start, end } = other.passes[was];
    const alike = (bar) => bar?.index === index && bar.verse === verse;
    const bar = alike(this.passes[was])
      ? this.passes[was]
      : (this.passes.find(alike) ?? this.passes.find((each) => each.index === index));
    if (!bar || time < other.passes[0].start) return 0;
    return bar.start + Math.min((time - start) / (end - start || 1), 1) * (bar.end - bar.start);
  }
}
