// The play button, and the line that shows and moves the place in the song.

import { byId } from "../views/elements.js";

export function setUpTransport(session, player, loop) {
  const [play, seek] = [byId("play"), byId("seek")];
  play.addEventListener("click", () => player.toggle());
  byId("rewind").addEventListener("click", () => rewind(session, loop));
  seek.addEventListener("input", () => {
    loop.goTo(session.bars.startOf(session.bars.passAt(seek.valueAsNumber)));
  });

  const keepAwake = screenKeeper();
  player.on("state", () => {
    play.setAttribute("aria-label", player.playing ? "Pause" : "Play");
    keepAwake(player.playing);
  });
  player.on("time state", () => {
    const { cue } = player;
    write(byId("cue"), cue ? (cue.label ? `Count ${cue.label}` : "Starting notes") : "");
  });
  player.on("time", () => {
    const bar = session.bars.at(player.time);
    const place = `Bar ${bar.number}${session.score.verses > 1 ? ` · verse ${bar.verse}` : ""}`;
    write(byId("place"), place);
    write(byId("clock"), `${minutes(player.time)} / ${minutes(player.seconds)}`);
    seek.max = player.seconds;
    seek.value = player.time;
    seek.setAttribute("aria-valuetext", place);
  });
}

/** To the start of the loop, or else of the song. */
export function rewind({ bars }, loop) {
  loop.goTo(bars.startOf(bars.passes.indexOf(loop.passes[0])));
}

/** A singer's hands are not on the phone, which would go dark and stop. */
function screenKeeper() {
  let lock = null;
  return (wanted) => {
    if (wanted === Boolean(lock)) return;
    lock?.then((held) => held?.release());
    lock = wanted ? Promise.resolve(navigator.wakeLock?.request("screen")).catch(() => null) : null;
  };
}

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function minutes(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}
