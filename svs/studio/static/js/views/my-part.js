// Lights the singer's own part in the engraving: its staff, its notes and its words.

export class MyPart {
  #view;
  /** @type {Track} */
  #track = null;
  #heads = new Set();
  #words = new Set();
  #verse = null;
  #note = null;

  /** @param {HTMLElement} view */
  constructor(view) {
    this.#view = view;
  }

  choose(track, colour) {
    this.#track = track;
    const notes = track?.notes ?? [];
    this.#heads = new Set(notes.flatMap(([, , , heads]) => heads.map((head) => `note-${head}`)));
    this.#verse = null;
    this.#view.classList.toggle("has-mine", Boolean(track));
    this.#view.style.setProperty("--part", colour ?? "");
    this.mark(this.#view);
  }

  /** For a system that has just been drawn, or for all of them. */
  mark(area) {
    for (const old of area.querySelectorAll(".mine")) old.classList.remove("mine");
    for (const note of this.#track ? area.querySelectorAll(".note[id]") : []) {
      note.classList.toggle("mine", this.#heads.has(note.id));
      for (const word of wordsOf(note)) {
        if (this.#words.has(`${note.id} ${word.dataset.n}`)) word.classList.add("mine");
      }
    }
    for (const staff of area.querySelectorAll(`.staff[data-n="${this.#track?.staff}"]`)) {
      staff.classList.add("mine");
    }
    this.#light();
  }

  /**
   * Only the words of the verse that is sung are mine.
   * @param {Bars} bars
   */
  follow(time, bars) {
    const { verse } = bars.at(time);
    if (this.#track && verse !== this.#verse) {
      const notes = this.#track.notes.filter(([start]) => bars.at(start).verse === verse);
      this.#words = new Set(notes.map(([, , , , head, line]) => `note-${head} ${line}`));
      this.#verse = verse;
      this.mark(this.#view);
    }
    const last = this.#track?.notes.findLast(([start]) => start <= time + 1e-3);
    const note = last && time < last[1] ? last : null;
    if (note === this.#note) return;
    this.#note = note;
    this.#light();
  }

  #light() {
    for (const old of this.#view.querySelectorAll(".lit")) old.classList.remove("lit");
    if (!this.#note || !this.#track) return;
    const heads = this.#note[3].map((head) => this.#view.querySelector(`#note-${head}`));
    for (const sign of [...heads, syllableOf(this.#view, this.#note)]) sign?.classList.add("lit");
  }
}

/**
 * The engraved syllable that a note sings, if its system is drawn.
 * @param {HTMLElement} view
 * @param {SungNote} note
 */
export function syllableOf(view, [, , , , head, line]) {
  return wordsOf(view.querySelector(`#note-${head}`)).find(({ dataset }) => +dataset.n === line);
}

function wordsOf(note) {
  return note ? [...(note.closest(".chord") ?? note).querySelectorAll(".verse")] : [];
}
