// The sung pitch over the notes: a lane for each part that is heard, a few seconds at a time.
//
// Event: time (a spot was clicked).

import { json } from "../app/api.js";
import { byId, html } from "./elements.js";
import { Emitter } from "../app/emitter.js";
import { drawLane, MARGIN, scaleOf } from "./lane.js";
import { trackColour } from "./names.js";

const PIXELS_A_SECOND = 84;
const TURN_AT = 0.85; // of the page, so that the next notes are in sight before they come
const RETRY_MS = 2000;
const LANE_HEIGHTS = [132, 460];

export class PitchView extends Emitter {
  /** While the pen is taken, a click does not play. */
  drawing = false;
  #view = byId("lanes");
  #line = html("div", { id: "pitch-cursor" });
  #session;
  #player;
  #parts;
  #complain;
  #page = null; // as drawn: { start, seconds, pitch, sheet }
  #asked = null;
  #lanes = new Map(); // by element: { at, frame }
  #sketching = false;

  /**
   * @param {Session} session
   * @param {Player} player
   * @param {Parts} parts
   * @param {Complain} complain
   */
  constructor(session, player, parts, complain) {
    super();
    this.#session = session;
    this.#player = player;
    this.#parts = parts;
    this.#complain = complain;
    new ResizeObserver(() => {
      this.#draw();
      this.#update();
    }).observe(this.#view);
    session.on("opened", () => {
      this.#page = null;
      this.#view.replaceChildren();
    });
    session.on("work sheet", () => this.#update());
    player.on("time", () => this.#update());
    parts.on("change", () => this.#draw());
  }

  /** What the pen needs of the lane that holds `target`, if one does. */
  laneOf(target) {
    const element = target.closest(".lane");
    if (!element) return null;
    const [{ at, frame }, { pitch, sheet }] = [this.#lanes.get(element), this.#page];
    const { x, y, timeAt, midiAt } = scaleOf(sheet.tracks[at], frame);
    return {
      track: sheet.tracks[at],
      spotOf: ({ clientX, clientY }) => {
        const { left, top } = element.getBoundingClientRect();
        return [timeAt(clientX - left), midiAt(clientY - top)];
      },
      sungAt: (time) => pitch.parts[at].cents[Math.round((time - pitch.start) / pitch.step)] / 100,
      sketch: (points) => {
        this.#sketching = Boolean(points);
        if (!points) return this.#draw();
        const line = points.map(([time, midi]) => `${x(time)} ${y(midi)}`).join("L");
        element.querySelector(".sketch").setAttribute("d", `M${line}`);
      },
    };
  }

  async #update() {
    const width = this.#view.clientWidth;
    if (!this.#session.sheet || width <= MARGIN) return;
    this.#moveCursor();
    const seconds = Math.min(Math.max((width - MARGIN) / PIXELS_A_SECOND, 4), 30);
    const turn = TURN_AT * seconds;
    const start = Math.floor(this.#player.time / turn) * turn;
    const { rendition, sheet, work } = this.#session;
    const path = `${rendition}/pitch?start=${start}&seconds=${seconds}`;
    const [low, high] = [start, start + seconds].map((time) => (time * sheet.rate) / sheet.block);
    const readyHere = work.ready
      .filter(([first, stop]) => stop > low && first < high)
      .map(([first, stop]) => [Math.max(first, low), Math.min(stop, high)]);
    const asked = `${path} ${readyHere}`;
    if (asked === this.#asked) return;
    this.#asked = asked;
    try {
      const pitch = await json("GET", path);
      if (asked !== this.#asked || rendition !== this.#session.rendition) return;
      this.#page = { start, seconds, pitch, sheet };
      this.#draw();
    } catch (error) {
      if (rendition !== this.#session.rendition) return;
      this.#complain(error);
      setTimeout(() => {
        if (asked === this.#asked) this.#asked = null; // the next event asks again
      }, RETRY_MS);
    }
  }

  #draw() {
    const width = this.#view.clientWidth;
    if (!this.#page || width <= MARGIN || this.#sketching) return;
    const { start, seconds, pitch, sheet } = this.#page;
    const sung = [...pitch.parts.keys()];
    const { levels, mine } = this.#parts;
    const isMine = (at) => sheet.tracks[at].name === mine?.name;
    sung.sort((a, b) => Number(isMine(b)) - Number(isMine(a)));
    const shown = sung.some((at) => levels[at]) ? sung.filter((at) => levels[at]) : sung;
    const share = Math.floor(this.#view.clientHeight / shown.length);
    const height = Math.min(Math.max(share, LANE_HEIGHTS[0]), LANE_HEIGHTS[1]);
    const bars = sheet.bars.filter((bar) => bar.start >= start && bar.start < start + seconds);
    this.#lanes.clear();
    for (const at of shown) {
      const track = sheet.tracks[at];
      const frame = { width, height, start, seconds, bars, colour: trackColour(track, at) };
      this.#lanes.set(drawLane(track, { ...pitch, ...pitch.parts[at] }, frame), { at, frame });
    }
    const onclick = ({ clientX, currentTarget }) => {
      if (this.drawing) return;
      const along =
        (clientX - currentTarget.getBoundingClientRect().left - MARGIN) / (width - MARGIN);
      this.emit("time", Math.min(start + Math.max(along, 0) * seconds, sheet.bars.at(-1).end));
    };
    this.#view.replaceChildren(html("div", { onclick }, [...this.#lanes.keys()], this.#line));
    this.#moveCursor();
  }

  #moveCursor() {
    if (!this.#page) return;
    const along = (this.#player.time - this.#page.start) / this.#page.seconds;
    this.#line.hidden = along < 0 || along > 1;
    this.#line.style.left = `calc(${MARGIN}px + ${along} * (100% - ${MARGIN}px))`;
  }
}
