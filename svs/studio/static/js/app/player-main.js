// Starts an exported player. What the singer sets is kept in the browser, where it allows that.

import { setUpProblem } from "../panels/problem.js";
import { byId } from "../views/elements.js";
import { setUpKeys } from "./keys.js";
import { unzip } from "./packed-bytes.js";
import { PackedSong } from "./packed-song.js";
import { Rehearsal } from "./rehearsal.js";

const FORMAT = 1;

function start(packed, complain) {
  const song = new PackedSong(packed);
  const rehearsal = new Rehearsal(song, complain);
  const key = `cantilena-player-${packed.id}`;
  const kept = attempt(() => JSON.parse(localStorage.getItem(key)));
  byId("loading").hidden = true;
  byId("studio").hidden = false;
  song.open();
  rehearsal.restore(kept?.format === FORMAT ? kept.listening : packed.listening);
  rehearsal.on("change", () => {
    const state = { format: FORMAT, listening: rehearsal.state };
    attempt(() => localStorage.setItem(key, JSON.stringify(state)));
  });
  setUpKeys(rehearsal.keys);
}

/** A private window, or a page inside another, may have no storage. */
function attempt(job) {
  try {
    return job();
  } catch {
    return null;
  }
}

const complain = setUpProblem();
Promise.resolve("song")
  .then(unzip)
  .then((text) => start(JSON.parse(text), complain))
  .catch((error) => {
    byId("loading").hidden = true;
    complain(new Error("The player cannot start. Use a newer browser, or get the file again."));
    throw error;
  });
