// Scrolls the score so that the line which is sung is in view, and the next system ahead of time.
//
// Only the score moves: in a narrow window, the page may be at the controls.

const AHEAD_S = 4; // before the next system sounds, it is shown together with this one if it can be
const TURN_S = 0.9; // if it cannot, it takes this one's place so long before it sounds
const MARGIN = 6; // pixels

export class Scrolling {
  #view;
  #song;
  /** @type {Layout} */
  #layout = null;
  /** @type {HTMLElement[]} */
  #systems = [];
  #shown = "";
  #last = null; // the pass that was followed last
  #staff = null; // with no part chosen: the staff whose words the listener has scrolled to

  /**
   * @param {HTMLElement} view
   * @param {Song} song
   */
  constructor(view, song) {
    this.#view = view;
    this.#song = song;
  }

  lay(layout, systems) {
    [this.#layout, this.#systems, this.#last, this.#shown] = [layout, systems, null, ""];
  }

  /**
   * `upcoming` has the passes that are to be played after this one, if the song is playing.
   * @param {Pass} bar
   * @param {Pass[]} upcoming
   * @param {Track | undefined} mine
   */
  follow(bar, time, upcoming, mine, afresh) {
    const systemOf = ({ index }) => this.#layout.bars[index]?.system;
    const at = upcoming.findIndex((pass) => systemOf(pass) !== systemOf(bar));
    const next = systemOf(upcoming[at] ?? bar) === undefined ? null : upcoming[at];
    const before = upcoming.slice(0, Math.max(at, 0));
    const left = before.reduce((sum, { start, end }) => sum + end - start, bar.end - time);
    const isLate = left < TURN_S && !before.length && time >= (bar.onsets.at(-1) ?? 0);
    const phase = next && left < AHEAD_S ? 1 + Number(isLate) : 0;
    const shown = `${systemOf(bar)} ${bar.verse} ${phase} ${this.#linesOf(bar, mine)}`;
    if (shown === this.#shown && !afresh) return;
    if (!mine && this.#last && !afresh) this.#noteStaffInView(this.#last);
    [this.#shown, this.#last] = [shown, bar];

    const [here, ahead] = [bar, next ?? bar].map((pass) => this.#spansOf(pass, mine));
    const wanted = [here.line, here.staff];
    if (phase) wanted.push(ahead.line, ahead.staff);
    let span = this.#fitting([...wanted, here.system, ahead.system]);
    if (phase === 2 && !(span[0] <= ahead.line[0] && ahead.line[1] <= span[1])) {
      span = this.#fitting([ahead.line, ahead.staff, ahead.system]);
    }
    const { scrollTop, clientHeight } = this.#view;
    const top = Math.min(Math.max(scrollTop, span[1] + MARGIN - clientHeight), span[0] - MARGIN);
    this.#view.scrollTo({ top, behavior: afresh ? "instant" : "auto" });
  }

  /**
   * As much of each span in turn as the view can hold together with those before it.
   * @param {number[][]} spans
   */
  #fitting([first, ...others]) {
    const room = this.#view.clientHeight - 2 * MARGIN;
    return others.reduce(([top, bottom], [from, to]) => {
      const upper = Math.max(Math.min(top, from), Math.min(bottom - room, top));
      return [upper, Math.min(Math.max(bottom, to), Math.max(upper + room, bottom))];
    }, first);
  }

  /** "STAFF LINE" of the words that are sung in a pass. */
  #linesOf(bar, mine) {
    const notes = this.#song.bars.notesIn(bar, mine ? [mine] : this.#song.sheet.tracks);
    const keys = notes.map(([, , , , , line, staff]) => `${staff} ${line}`);
    const lines = this.#layout.lines[this.#layout.bars[bar.index].system];
    return [...new Set(keys)].filter((key) => lines[key]);
  }

  /** The top and the bottom, in pixels of the scrolled content, of what a singer has to see. */
  #spansOf(bar, mine) {
    const number = this.#layout.bars[bar.index].system;
    const keys = this.#linesOf(bar, mine);
    const key = keys.find((each) => each.startsWith(`${this.#staff} `)) ?? keys[0];
    const staves = this.#layout.staves[number];
    const staff = staves[mine?.staff ?? key?.split(" ")[0] ?? this.#staff] ?? [0, 1];
    const line = this.#layout.lines[number][key] ?? [staff[0], staff[0]];
    const [box, seen] = [this.#systems[number], this.#view].map((e) => e.getBoundingClientRect());
    const origin = box.top - seen.top + this.#view.scrollTop;
    const pixels = (shares) => shares.map((share) => origin + share * box.height);
    return { line: pixels(line), staff: pixels(staff), system: pixels([0, 1]) };
  }

  #noteStaffInView(bar) {
    const number = this.#layout.bars[bar.index].system;
    const [box, seen] = [this.#systems[number], this.#view].map((e) => e.getBoundingClientRect());
    const staves = this.#linesOf(bar, undefined)
      .filter((key) => {
        const y = box.top + this.#layout.lines[number][key][1] * box.height;
        return y > seen.top && y < seen.bottom;
      })
      .map((key) => key.split(" ")[0]);
    if (staves.length && !staves.includes(this.#staff)) this.#staff = staves[0];
  }
}
