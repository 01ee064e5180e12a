// Which part is mine and how it stands out, and mute, solo and volume for each.
//
// Events: change (of what is heard); edit (by the user, with the changes to store).

import { byId, html, offer } from "../views/elements.js";
import { patched } from "../app/changes.js";
import { Emitter } from "../app/emitter.js";
import { trackColour } from "../views/names.js";

const QUIETEST_DB = -30;
const LOUDEST_DB = 9;

export class Parts extends Emitter {
  #strips = [];
  /** @type {Listening} It may name parts that this version or this verse does not have. */
  #wanted = {};
  #song;
  #player;
  #mine = byId("my-part");
  #form = byId("my-mix");

  /**
   * @param {Song} song
   * @param {Player} player
   */
  constructor(song, player) {
    super();
    this.#song = song;
    this.#player = player;
    this.#mine.addEventListener("change", () => this.#edit({ mine: this.#mine.value || null }));
    this.#form.addEventListener("change", () => this.#edit({ form: this.#form.value || null }));
    song.on("sheet", () => this.#list(song.sheet.tracks));
    player.on("levels", (peaks) => this.#meter(peaks));
    player.on("state", () => this.#meter([]));
  }

  /** Each track's gain. A solo is heard even if it is muted. */
  get levels() {
    const anySolo = this.#strips.some(({ solo }) => isOn(solo));
    return this.#strips.map(({ mute, solo, volume }) =>
      (anySolo ? isOn(solo) : !isOn(mute)) ? 10 ** (volume.valueAsNumber / 20) : 0,
    );
  }

  /** @returns {Track | undefined} The track that is mine, if one is. */
  get mine() {
    return this.#strips.find(({ track }) => track.sung && track.name === this.#mine.value)?.track;
  }

  /** The rehearsal form that is heard, and whose it is. A solo sets it aside. */
  get focus() {
    const isHeard = this.mine && this.#form.value && !this.#strips.some(({ solo }) => isOn(solo));
    return isHeard ? { part: this.mine.name, form: this.#form.value } : null;
  }

  get state() {
    return this.#wanted;
  }

  /** @param {Listening} state */
  restore({ mine, form, mix }) {
    this.#wanted = { mine, form, mix };
    this.#show();
  }

  solo(at) {
    this.#strips[at]?.solo.click();
  }

  /** @param {Listening} changes */
  #edit(changes) {
    this.restore(patched(this.#wanted, changes));
    this.emit("edit", changes);
  }

  /** @param {Track[]} tracks */
  #list(tracks) {
    const before = this.#strips;
    this.#strips = tracks.map((track) => {
      const kept = before.find((strip) => keyOf(strip.track) === keyOf(track));
      return Object.assign(kept ?? this.#strip(track), { track });
    });
    // Putting an element back in its place would take the keyboard's focus from it.
    if (before.length !== tracks.length || before.some((strip, at) => strip !== this.#strips[at])) {
      byId("parts").replaceChildren(...this.#strips.map(({ row }) => row));
    }
    const names = tracks.filter(({ sung }) => sung).map(({ name }) => [name, name]);
    offer(this.#mine, "", [["", "Not chosen"], ...names]);
    this.#show();
  }

  #show() {
    const mix = new Map(Object.entries(this.#wanted.mix ?? {}));
    for (const { track, mute, solo, volume } of this.#strips) {
      const kept = mix.get(keyOf(track));
      volume.value = kept?.db ?? 0;
      mute.setAttribute("aria-pressed", kept?.mute ?? false);
      solo.setAttribute("aria-pressed", kept?.solo ?? false);
    }
    for (const [menu, value] of new Map([
      [this.#mine, this.#wanted.mine],
      [this.#form, this.#wanted.form],
    ])) {
      menu.value = value;
      if (menu.selectedIndex < 0) menu.value = "";
    }
    this.#apply();
  }

  /** @param {Track} track */
  #strip(track) {
    const { name } = track;
    const set = (strip) => this.#edit({ mix: { [keyOf(track)]: strip } });
    const [mute, solo] = ["Mute", "Solo"].map((verb) =>
      html(
        "button",
        {
          "aria-label": `${verb} ${name}`,
          onclick: ({ currentTarget }) => set({ [verb.toLowerCase()]: !isOn(currentTarget) }),
        },
        verb,
      ),
    );
    const volume = html("input", {
      type: "range",
      min: QUIETEST_DB,
      max: LOUDEST_DB,
      value: 0,
      "aria-label": `Volume of ${name}`,
      oninput: () => set({ db: volume.valueAsNumber }),
      ondblclick: () => set({ db: 0 }),
    });
    const row = html("li", {}, html("span", { title: name }, name), volume, mute, solo);
    return { row, mute, solo, volume };
  }

  #apply() {
    const { levels, mine, focus } = this;
    const gains = focus ? mine.forms[focus.form] : this.#strips.map(({ track }) => track.rows);
    this.#form.disabled = !mine;
    this.#strips.forEach(({ track, row, volume }, at) => {
      row.classList.toggle("silent", !levels[at] || !gains[at].flat().some(Boolean));
      row.classList.toggle("mine", track === mine);
      row.style.setProperty("--part", trackColour(track, at));
      volume.title = `${volume.value > 0 ? "+" : ""}${volume.value} dB`;
      volume.setAttribute("aria-valuetext", volume.title);
    });
    this.#player.set({
      gains: gains.map((rows, at) => rows.map((pair) => pair.map((gain) => gain * levels[at]))),
    });
    const { unison } = focus ? mine : this.#song.sheet;
    this.#player.setUnison(this.#strips.some(({ solo }) => isOn(solo)) ? [] : unison);
    this.emit("change");
  }

  #meter(peaks) {
    this.#strips.forEach(({ row }, at) => {
      row.style.setProperty("--peak", Math.min(Math.sqrt(2 * (peaks[at] ?? 0)), 1).toFixed(2));
    });
  }
}

const keyOf = ({ name, sung }) => (sung ? name : "");
const isOn = (button) => button.getAttribute("aria-pressed") === "true";
