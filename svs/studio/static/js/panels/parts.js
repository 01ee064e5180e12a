// Which part is mine and how it stands out, and mute, solo and volume for each. Event: change.

import { byId, html, offer } from "../views/elements.js";
import { Emitter } from "../app/emitter.js";
import { trackColour } from "../views/names.js";

const QUIETEST_DB = -30;
const LOUDEST_DB = 9;

export class Parts extends Emitter {
  #strips = [];
  #session;
  #player;
  #mine = byId("my-part");
  #form = byId("my-mix");

  constructor(session, player) {
    super();
    this.#session = session;
    this.#player = player;
    session.on("opened", () => (this.#strips = []));
    for (const menu of [this.#mine, this.#form]) {
      menu.addEventListener("change", () => this.#apply());
    }
    session.on("sheet", () => this.#show(session.sheet.tracks));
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

  /** The track that is mine, if one is. */
  get mine() {
    return this.#strips.find(({ track }) => track.sung && track.name === this.#mine.value)?.track;
  }

  /** The rehearsal form that is heard, and whose it is. A solo sets it aside. */
  get focus() {
    const isHeard = this.mine && this.#form.value && !this.#strips.some(({ solo }) => isOn(solo));
    return isHeard ? { part: this.mine.name, form: this.#form.value } : null;
  }

  get state() {
    const mix = this.#strips.map(({ track: { name, sung }, mute, solo, volume }) => {
      return { name, sung, db: volume.valueAsNumber, mute: isOn(mute), solo: isOn(solo) };
    });
    return { mine: this.mine?.name ?? null, form: this.#form.value || null, mix };
  }

  restore({ mine, form, mix = [] }) {
    for (const { track, mute, solo, volume } of this.#strips) {
      const kept = mix.find((each) => isSame(each, track));
      volume.value = kept?.db ?? 0;
      mute.setAttribute("aria-pressed", kept?.mute ?? false);
      solo.setAttribute("aria-pressed", kept?.solo ?? false);
    }
    this.#offerMine(mine);
    this.#form.value = form ?? "";
    this.#apply();
  }

  solo(at) {
    this.#strips[at]?.solo.click();
  }

  #show(tracks) {
    const before = this.#strips;
    this.#strips = tracks.map((track, at) =>
      Object.assign(before.find((strip) => isSame(strip.track, track)) ?? this.#strip(track), {
        track,
      }),
    );
    // Putting an element back in its place would take the keyboard's focus from it.
    if (before.length !== tracks.length || before.some((strip, at) => strip !== this.#strips[at])) {
      byId("parts").replaceChildren(...this.#strips.map(({ row }) => row));
    }
    this.#offerMine(this.#mine.value);
    this.#apply();
  }

  #offerMine(chosen) {
    const names = this.#strips.filter(({ track }) => track.sung).map(({ track }) => track.name);
    const options = [["", "Not chosen"], ...names.map((name) => [name, name])];
    offer(this.#mine, names.includes(chosen) ? chosen : "", options);
  }

  #strip({ name }) {
    const flip = ({ currentTarget: button }) => {
      button.setAttribute("aria-pressed", !isOn(button));
      this.#apply();
    };
    const [mute, solo] = ["Mute", "Solo"].map((verb) =>
      html(
        "button",
        { "aria-label": `${verb} ${name}`, "aria-pressed": false, onclick: flip },
        verb,
      ),
    );
    const volume = html("input", {
      type: "range",
      min: QUIETEST_DB,
      max: LOUDEST_DB,
      value: 0,
      "aria-label": `Volume of ${name}`,
      oninput: () => this.#apply(),
      ondblclick: () => {
        volume.value = 0;
        this.#apply();
      },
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
    const { unison } = focus ? mine : this.#session.sheet;
    this.#player.setUnison(this.#strips.some(({ solo }) => isOn(solo)) ? [] : unison);
    this.emit("change");
  }

  #meter(peaks) {
    this.#strips.forEach(({ row }, at) => {
      row.style.setProperty("--peak", Math.min(Math.sqrt(2 * (peaks[at] ?? 0)), 1).toFixed(2));
    });
  }
}

const isSame = (a, b) => a.name === b.name && a.sung === b.sung;
const isOn = (button) => button.getAttribute("aria-pressed") === "true";
