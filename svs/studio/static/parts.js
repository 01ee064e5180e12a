// Mute, solo and volume for each part. Event: change.

import { byId, html } from "./elements.js";
import { Emitter } from "./emitter.js";
import { trackColour } from "./names.js";

const QUIETEST_DB = -30;
const LOUDEST_DB = 9;

export class Parts extends Emitter {
  #strips = [];
  #player;

  constructor(session, player) {
    super();
    this.#player = player;
    session.on("opened", () => (this.#strips = []));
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

  solo(at) {
    this.#strips[at]?.solo.click();
  }

  #show(tracks) {
    const same = (a, b) => a.name === b.name && a.sung === b.sung;
    const before = this.#strips;
    this.#strips = tracks.map((track, at) =>
      Object.assign(before.find((strip) => same(strip.track, track)) ?? this.#strip(track), {
        track,
      }),
    );
    // Putting an element back in its place would take the keyboard's focus from it.
    if (before.length !== tracks.length || before.some((strip, at) => strip !== this.#strips[at])) {
      byId("parts").replaceChildren(...this.#strips.map(({ row }) => row));
    }
    this.#apply();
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
    const { levels } = this;
    this.#strips.forEach(({ track, row, volume }, at) => {
      row.classList.toggle("silent", !levels[at]);
      row.style.setProperty("--part", trackColour(track, at));
      volume.title = `${volume.value > 0 ? "+" : ""}${volume.value} dB`;
      volume.setAttribute("aria-valuetext", volume.title);
    });
    this.#player.setGains(
      this.#strips.flatMap(({ track }, at) =>
        track.rows.map((pair) => pair.map((gain) => gain * levels[at])),
      ),
    );
    this.emit("change");
  }

  #meter(peaks) {
    this.#strips.forEach(({ row }, at) => {
      row.style.setProperty("--peak", Math.min(Math.sqrt(2 * (peaks[at] ?? 0)), 1).toFixed(2));
    });
  }
}

const isOn = (button) => button.getAttribute("aria-pressed") === "true";
