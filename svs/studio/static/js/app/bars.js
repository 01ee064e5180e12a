// The song's bars in playing order. A "pass" counts those; an "index" counts the written bars.

const SLACK_S = 1e-3; // a time that was rounded to a sample still belongs to its bar

export class Bars {
  /** @param {Pass[]} passes */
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

  /** The pass through a written bar that belongs with the place at `time`; or -1. */
  passThrough(index, time) {
    return this.#nearest(this.#through(index), this.passAt(time)) ?? -1;
  }

  /** The first and the last pass of a shortest way from one written bar to another. */
  passage(from, to, time) {
    const [starts, now] = [this.#through(from), this.passAt(time)];
    const endAfter = (start) => this.#through(to).find((pass) => pass >= start);
    const direct = starts.filter((start, at) => endAfter(start) < (starts[at + 1] ?? Infinity));
    const first =
      direct.find((start) => start <= now && now <= endAfter(start)) ??
      this.#nearest(direct.length ? direct : starts, now);
    return [first, endAfter(first) ?? first];
  }

  /** Whether the verse's number means anything here. A coda after the last verse counts from 1. */
  isInAVerse(pass) {
    let first = pass;
    while (this.#runsOn(first)) first -= 1;
    return this.passes[pass].verse >= this.passes[first].verse;
  }

  /**
   * The notes of `tracks` that sound in a bar.
   * @param {Pass} bar
   * @param {Track[]} tracks
   */
  notesIn({ start, end }, tracks) {
    const isIn = (note) => note[0] < end - SLACK_S && note[1] > start + SLACK_S;
    return tracks.flatMap(({ notes = [] }) => notes.filter(isIn));
  }

  #through(index) {
    return [...this.passes.keys()].filter((pass) => this.passes[pass].index === index);
  }

  /** Whether a pass comes after the one before it with no jump back. */
  #runsOn(pass) {
    return pass > 0 && this.passes[pass].index > this.passes[pass - 1].index;
  }

  /** One with no jump back between it and `now`, or else in the same verse, or else the nearest. */
  #nearest(candidates, now) {
    const cost = (pass) => {
      const low = Math.min(pass, now);
      const between = Array.from({ length: Math.abs(pass - now) }, (_, at) => low + at + 1);
      const changesVerse = between.some((at) => this.passes[at].verse !== this.passes[low].verse);
      const rank = between.every((at) => this.#runsOn(at)) ? 0 : 1 + Number(changesVerse);
      return rank * this.passes.length + between.length;
    };
    return [...candidates].sort((a, b) => cost(a) - cost(b))[0];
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

  /**
   * The time here of the spot that was at `time` in another performance of the score.
   * @param {Bars} other
   */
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
