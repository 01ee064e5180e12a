// Starts an exported player. What the singer sets is kept in the browser, where it allows that.

import { setUpProblem } from "../panels/problem.js";
import { byId } from "../views/elements.js";
import { setUpKeys } from "./keys.js";
import { unzip } from "./packed-bytes.js";
import { PackedSong } from "./packed-song.js";
import { PlayerSettings } from "./player-settings.js";
import { Rehearsal } from "./rehearsal.js";

/** @param {Complain} complain */
function start(packed, complain) {
  const song = new PackedSong(packed);
  const rehearsal = new Rehearsal(song, complain);
  const settings = new PlayerSettings(packed);
  byId("loading").hidden = true;
  byId("studio").hidden = false;
  song.open();
  rehearsal.restore(settings.read());
  rehearsal.on("edit", (changes) => settings.change(changes));
  setUpKeys(rehearsal.keys);
}

const complain = setUpProblem();
Promise.resolve("song")
  .then(unzip)
  .then((text) => start(JSON.parse(text), complain))
  .catch((error) => {
    byId("loading").hidden = false; // it lists the browsers that will do
    complain(new Error("The player cannot start. Use a newer browser, or get the file again."));
    throw error;
  });
