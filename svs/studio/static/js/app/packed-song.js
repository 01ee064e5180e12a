// The song inside an exported player. To the shared parts of the page it is what a session is.
//
// Events: opened; sheet.

import { PackedSound } from "../audio/packed-sound.js";
import { Bars } from "./bars.js";
import { Emitter } from "./emitter.js";
import { unzip } from "./packed-bytes.js";

export class PackedSong extends Emitter {
  #sound;
  #widths;

  /**
   * @param {{ score: { title: string, makers: string[], verses: number }, sheet: Sheet,
   *   packing: { blocks: number, margin: number }, widths: number[], worklet: string }} packed
   */
  constructor({ score, sheet, packing, widths, worklet }) {
    super();
    this.score = score;
    this.sheet = sheet;
    this.bars = new Bars(sheet.bars);
    this.worklet = `data:text/javascript,${encodeURIComponent(worklet)}`; // file: pages refuse a blob
    this.#sound = new PackedSound(sheet, packing);
    this.#widths = widths;
  }

  open() {
    this.emit("opened");
    this.emit("sheet", null);
  }

  expect(_seconds) {}

  block(index, _signal) {
    return this.#sound.block(index);
  }

  engravedWidth(pixels) {
    const misfit = (width) => Math.abs(Math.log(width / pixels));
    return this.#widths.reduce((a, b) => (misfit(b) < misfit(a) ? b : a), this.#widths[0] ?? 0);
  }

  /** @returns {Promise<Layout>} */
  async layout(width) {
    const reason = "This score could not be drawn. It can still be played.";
    if (!width) throw new Error(reason, { cause: 400 });
    return JSON.parse(await unzip(`layout-${width}`));
  }

  system(width, number) {
    return unzip(`system-${width}-${number}`);
  }
}
