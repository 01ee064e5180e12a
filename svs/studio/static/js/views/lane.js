// One part's lane in the pitch view.

import { svg } from "./elements.js";
import { pitchName } from "./names.js";

export const MARGIN = 48; // pixels, for the names of the pitches
const HEAD = 26; // for the part's name and the bars' numbers
const FOOT = 24; // for the words
const ROOM = 2.5; // semitones above and below the part's range
const WHITE_KEYS = new Set([0, 2, 4, 5, 7, 9, 11]);
const LABEL_HEIGHT = 15;

/** From times and pitches to a lane's pixels, and back. */
export function scaleOf(track, { width, height, start, seconds }) {
  const [low, high] = [track.range[0] - ROOM, track.range[1] + ROOM];
  const semitone = (height - HEAD - FOOT) / (high - low);
  const within = (value, least, most) => Math.min(Math.max(value, least), most);
  return {
    ...{ low, high, semitone },
    x: (time) => MARGIN + Math.max((time - start) / seconds, 0) * (width - MARGIN),
    y: (midi) => HEAD + (high - midi) * semitone,
    timeAt: (x) => start + within((x - MARGIN) / (width - MARGIN), 0, 1) * seconds,
    midiAt: (y) => high - (within(y, 0, height) - HEAD) / semitone,
  };
}

export function drawLane(track, sung, frame) {
  const { width, height, start, bars, colour } = frame;
  const { low, high, semitone, x, y } = scaleOf(track, frame);
  const thickness = Math.min(Math.max(semitone, 6), 22);

  const barlines = bars.flatMap((bar) => [
    svg("path", { class: "barline", d: `M${x(bar.start)} ${HEAD}V${height - FOOT}` }),
    x(bar.start) > 110 && svg("text", { class: "axis", x: x(bar.start), y: HEAD - 6 }, bar.number),
  ]);
  const notes = sung.notes.flatMap((note) => [
    svg("rect", {
      x: x(note.start),
      y: y(note.midi) - thickness / 2,
      width: Math.max(x(note.end) - x(note.start) - 1.5, 1),
      height: thickness,
      rx: 3,
    }),
    note.start >= start &&
      svg("text", { class: "sung-word", x: x(note.start), y: height - 9 }, note.text),
  ]);
  return svg(
    "svg",
    {
      class: "lane",
      width,
      height,
      role: "img",
      "aria-label": `Pitch of ${track.name}`,
      style: { "--part": colour },
    },
    grid(low, high, y, width),
    barlines,
    notes,
    svg("path", { class: "drawn", d: curve({ ...sung, cents: sung.drawn }, x, y) }),
    svg("path", { class: "curve", d: curve(sung, x, y) }),
    svg("path", { class: "sketch" }),
    svg("text", { class: "singer", x: 16, y: HEAD - 7 }, track.name),
  );
}

function grid(low, high, y, width) {
  const marks = [];
  let labelled = Infinity;
  for (let midi = Math.ceil(low); midi < high; midi++) {
    if (!WHITE_KEYS.has(((midi % 12) + 12) % 12) || labelled - y(midi) < LABEL_HEIGHT) continue;
    labelled = y(midi);
    marks.push(
      svg("path", { class: "rule", d: `M${MARGIN} ${labelled}H${width}` }),
      svg("text", { class: "axis", x: 16, y: labelled + 4 }, pitchName(midi)),
    );
  }
  return marks;
}

/** The pen is lifted where there is no pitch. */
function curve({ cents, start, step }, x, y) {
  const point = (value, at) => `${x(start + at * step).toFixed(1)} ${y(value / 100).toFixed(1)}`;
  return cents
    .map((value, at) => (value ? (cents[at - 1] ? "L" : "M") + point(value, at) : ""))
    .join("");
}
