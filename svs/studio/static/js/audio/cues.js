// When to come in: the clicks and the starting notes, at their times in the song.

const NOTE_S = 0.8;
const CHORD_S = 1.6;
const PAUSE_S = 0.6;
const SLACK_S = 1e-3;

/**
 * The beats from `start` to `end`. The mixer sounds them only while the click is on.
 * @param {Bars} bars
 */
export function beatsBetween(bars, start, end) {
  return bars.passes
    .slice(bars.passAt(start), bars.passAt(end) + 1)
    .flatMap((bar) => bar.clicks)
    .filter(([time]) => time >= start - SLACK_S && time < end - SLACK_S)
    .map(([time, strong]) => ({ time, strong, isBeat: true }));
}

/**
 * What leads into `bar`: the first note there of each of `tracks`, and then the count-in.
 * @param {Pass} bar
 * @param {number} countIn
 * @param {Track[]} tracks
 */
export function leadInto(bar, countIn, tracks) {
  const clicks = count(bar.count, countIn);
  const firsts = tracks.map(({ notes }) => notes.find(([, end]) => end > bar.start + SLACK_S));
  const pitches = [...new Set(firsts.filter(Boolean).map(([, , midi]) => midi))];
  return [...startingNotes(pitches, (clicks[0]?.time ?? bar.start) - PAUSE_S), ...clicks];
}

/** The sheet describes a count-in of one bar, which allows for a pickup. More bars go before it. */
function count({ first, clicks, beat, meter }, bars) {
  const more = (bars - 1) * meter;
  return Array.from({ length: bars && clicks + more }, (_, at) => ({
    time: first + (at - more) * beat,
    strong: at % meter === 0,
    label: (at % meter) + 1,
  }));
}

/** One pitch after another, and then all of them together. */
function startingNotes(pitches, end) {
  const chord = end - CHORD_S;
  const singly = pitches.length > 1 ? pitches : [];
  return [
    ...singly.map((midi, at) => {
      return { time: chord - (singly.length - at) * NOTE_S, midi, seconds: 0.9 * NOTE_S, level: 1 };
    }),
    ...pitches.map((midi) => {
      return { time: chord, midi, seconds: CHORD_S, level: pitches.length ** -0.5 };
    }),
  ];
}
