// Drawing over the sung pitch. Each stroke is a choice, so it is kept, and can be undone.
//
// A stroke is held in bars and in the written key: it stays on its notes at any tempo or pitch.

import { saveAs } from "../app/api.js";
import { byId } from "./elements.js";

const STEP_S = 0.01;
const SHORTEST_S = 0.04;
const JOIN_S = 0.06; // in which the voice glides onto the stroke, and off it
const AROUND_S = [0.3, 0.15]; // of a phrase: its first consonants, and its release

export class PitchPen {
  #session;
  #player;
  #view;
  #complain;
  #stroke = null; // { lane, pointer, last, points: the pitch by step }
  /** @type {{ added: string[], erased: Stroke[] }[]} */
  #history = [];

  /**
   * @param {Session} session
   * @param {Player} player
   * @param {import("./pitch-view.js").PitchView} view
   * @param {Complain} complain
   */
  constructor(session, player, view, complain) {
    this.#session = session;
    this.#player = player;
    this.#view = view;
    this.#complain = complain;
    const lanes = byId("lanes");
    lanes.addEventListener("pointerdown", (event) => this.#begin(event));
    lanes.addEventListener("pointermove", (event) => this.#extend(event));
    lanes.addEventListener("pointerup", (event) => this.#finish(event, true));
    lanes.addEventListener("pointercancel", (event) => this.#finish(event, false));
    byId("draw").addEventListener("click", () => this.#take(!view.drawing));
    byId("draw-undo").addEventListener("click", () => this.undo());
    byId("draw-clear").addEventListener("click", () => this.#change(() => []));
    byId("draw-again").addEventListener("click", () => this.#hear(session.choices.strokes.at(-1)));
    byId("draw-save").addEventListener("click", () => this.#save().catch(complain));
    session.on("opened", (isNewVersion) => {
      this.#history = [];
      this.#take(isNewVersion && view.drawing);
    });
    session.on("choices", () => this.#show());
  }

  /** Strokes from before a reload have no history, and go one by one. */
  undo() {
    this.#session
      .change(({ strokes }) => {
        const last = { added: [strokes.at(-1)?.id], erased: [] };
        const { added, erased } = this.#history.pop() ?? last;
        return { strokes: [...erased, ...strokes.filter(({ id }) => !added.includes(id))] };
      })
      .catch(this.#complain);
  }

  #take(drawing) {
    this.#view.drawing = drawing;
    byId("draw").setAttribute("aria-pressed", drawing);
    byId("pitch-view").classList.toggle("drawing", drawing);
  }

  #show() {
    const none = !this.#session.choices.strokes.length;
    for (const button of [byId("draw-again"), byId("draw-clear"), byId("draw-save")]) {
      button.disabled = none;
    }
    byId("draw-undo").disabled = none && !this.#history.length;
  }

  #begin(event) {
    const lane = this.#view.drawing && !event.button && this.#view.laneOf(event.target);
    if (!lane || this.#stroke) return;
    this.#player.pause();
    byId("lanes").setPointerCapture(event.pointerId);
    this.#stroke = { lane, pointer: event.pointerId, last: null, points: new Map() };
    this.#extend(event);
  }

  /** Going back over a spot draws it anew. */
  #extend(event) {
    const stroke = this.#stroke;
    if (event.pointerId !== stroke?.pointer) return;
    const [time, midi] = stroke.lane.spotOf(event);
    const step = Math.round(time / STEP_S);
    const [from, was] = stroke.last ?? [step, midi];
    for (let at = Math.min(from, step); at <= Math.max(from, step); at++) {
      stroke.points.set(
        at,
        from === step ? midi : was + ((midi - was) * (at - from)) / (step - from),
      );
    }
    stroke.last = [step, midi];
    stroke.lane.sketch(inOrder(stroke.points));
  }

  async #finish({ pointerId }, isKept) {
    if (pointerId !== this.#stroke?.pointer) return;
    const { lane, points } = this.#stroke;
    const drawn = inOrder(points);
    this.#stroke = null;
    lane.sketch(null);
    if (!isKept || drawn.at(-1)[0] - drawn[0][0] < SHORTEST_S) return;
    const joins = [drawn[0][0] - JOIN_S, drawn.at(-1)[0] + JOIN_S].map((time) => {
      return lane.sungAt(time) ? [[time, lane.sungAt(time)]] : [];
    });
    const stroke = this.#inBars(lane.track, [...joins[0], ...straightened(drawn), ...joins[1]]);
    if (await this.#change((strokes) => [...strokes, stroke])) this.#hear(stroke);
  }

  #inBars(track, points) {
    const { bars, choices } = this.#session;
    const pass = bars.passAt(points[0][0]);
    const rounded = (value, digits) => Number(value.toFixed(digits));
    return {
      id: `${Date.now().toString(36)}${Math.random().toString(36).slice(2, 6)}`,
      part: track.name,
      bar: bars.nameOf(pass),
      points: points.map(([time, midi]) => [
        rounded(bars.progress(time) - pass, 4),
        rounded(midi - choices.transpose, 2),
      ]),
    };
  }

  /** Whether the change was made. */
  async #change(edit) {
    let step;
    try {
      await this.#session.change(({ strokes: before }) => {
        const strokes = edit(before);
        step = {
          added: strokes.filter((stroke) => !before.includes(stroke)).map(({ id }) => id),
          erased: before.filter((stroke) => !strokes.includes(stroke)),
        };
        return { strokes };
      });
    } catch (error) {
      this.#complain(error);
      return false;
    }
    this.#history.push(step);
    this.#show();
    return true;
  }

  /** The phrases that a stroke touches. */
  #hear({ part, bar, points }) {
    const { bars, sheet } = this.#session;
    const pass = bars.passNamed(bar);
    const [from, to] = [points[0], points.at(-1)].map(([along]) => pass + along);
    const phrases = sheet.tracks.find(({ name, sung }) => sung && name === part)?.phrases ?? [];
    const touched = phrases.filter(([a, b]) => bars.progress(b) > from && bars.progress(a) < to);
    if (pass < 0 || !touched.length) return;
    this.#player.playOnce(touched[0][0] - AROUND_S[0], touched.at(-1)[1] + AROUND_S[1]);
  }

  async #save() {
    const session = this.#session;
    await session.settled();
    await saveAs(`${session.score.file}-pitch.csv`, `${session.path}/pitch-curve`, session.choices);
  }
}

function inOrder(points) {
  return [...points].sort(([a], [b]) => a - b).map(([step, midi]) => [step * STEP_S, midi]);
}

/** Without the points that lie on a straight line between their neighbours. */
function straightened(points) {
  return points.filter(([, midi], at) => {
    const [before, after] = [points[at - 1], points[at + 1]];
    return !before || !after || Math.abs(before[1] + after[1] - 2 * midi) > 1e-6;
  });
}
