// The play button, and the line that shows and moves the place in the song.

import { byId } from "../views/elements.js";

/**
 * @param {Song} song
 * @param {Player} player
 * @param {Loop} loop
 */
export function setUpTransport(song, player, loop) {
  const [play, seek] = [byId("play"), byId("seek")];
  play.addEventListener("click", () => player.toggle());
  byId("rewind").addEventListener("click", () => rewind(song, loop));
  seek.addEventListener("input", () => {
    loop.goTo(song.bars.startOf(song.bars.passAt(seek.valueAsNumber)));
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
    const bar = song.bars.at(player.time);
    const hasVerses = (song.sheet.verses ?? song.score.verses) > 1;
    const isInAVerse = hasVerses && song.bars.isInAVerse(song.bars.passAt(player.time));
    const place = `Bar ${bar.number}${isInAVerse ? ` · verse ${bar.verse}` : ""}`;
    write(byId("place"), place);
    write(byId("clock"), `${minutes(player.time)} / ${minutes(player.seconds)}`);
    seek.max = String(player.seconds);
    seek.valueAsNumber = player.time;
    seek.setAttribute("aria-valuetext", place);
  });
}

/**
 * To the start of the loop, or else of the song.
 * @param {Song} song
 * @param {Loop} loop
 */
export function rewind({ bars }, loop) {
  loop.goTo(bars.startOf(bars.passes.indexOf(loop.passes[0])));
}

/** A singer's hands are not on the phone, which would go dark and stop. */
function screenKeeper() {
  /** @type {Promise<WakeLockSentinel | null> | null} */
  let lock = null;
  let isWanted = false;
  const renew = () => {
    lock?.then((held) => held?.release());
    const asked = isWanted && !document.hidden && navigator.wakeLock?.request("screen");
    lock = asked ? asked.catch(() => null) : null;
  };
  // A browser releases the lock whenever the page is out of sight.
  document.addEventListener("visibilitychange", renew);
  return (wanted) => {
    if (wanted === isWanted) return;
    isWanted = wanted;
    renew();
  };
}

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function minutes(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}
