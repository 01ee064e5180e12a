// The engraved score. Only the systems near the window are drawn, so a long piece stays light.
//
// Events: bar (one was clicked); passage (two bars were chosen); warning (its sign was clicked);
// change (of the zoom).

import { Cursor } from "./cursor.js";
import { byId, html } from "./elements.js";
import { Emitter } from "../app/emitter.js";
import { MyPart } from "./my-part.js";
import { trackColour } from "./names.js";

const ZOOMS = [0.5, 0.64, 0.8, 1, 1.25, 1.55, 1.9];
const SETTLE_MS = 200;

export class ScoreView extends Emitter {
  #view = byId("score-view");
  #cursor = new Cursor(this.#view);
  #myPart = new MyPart(this.#view);
  #session;
  #player;
  #loop;
  #mine = null;
  #zoom = 1;
  #source = null; // the engraving that is shown or awaited: { width }
  #staves = []; // for each system, the top and the bottom of each staff by its number
  #bars = new Map(); // by index: { box, place }
  #sight = null;
  #anchor = null;

  constructor(session, player, loop, parts) {
    super();
    this.#session = session;
    this.#player = player;
    this.#loop = loop;
    let timer;
    new ResizeObserver(() => {
      clearTimeout(timer);
      timer = setTimeout(() => this.#engrave(), this.#source ? SETTLE_MS : 0);
      this.#follow(true);
    }).observe(this.#view);
    session.on("opened", () => {
      this.#anchor = this.#source = null;
      this.#say("Engraving…");
    });
    session.on("sheet", () => this.#markBars());
    loop.on("change", () => this.#markLoop());
    player.on("time", () => this.#follow(false));
    parts.on("change", () => this.#choose(parts.mine));
    byId("zoom-in").addEventListener("click", () => this.stepZoom(1));
    byId("zoom-out").addEventListener("click", () => this.stepZoom(-1));
  }

  get zoom() {
    return this.#zoom;
  }

  set zoom(zoom) {
    this.#zoom = zoom;
    this.#engrave();
    this.emit("change");
  }

  stepZoom(by) {
    this.zoom = this.#nextZoom(by) ?? this.#zoom;
  }

  /** The nearest that has another engraving. */
  #nextZoom(by) {
    const beyond = ZOOMS.filter((zoom) => by * (zoom - this.#zoom) > 0);
    if (by < 0) beyond.reverse();
    return beyond.find((zoom) => this.#widthAt(zoom) !== this.#widthAt(this.#zoom));
  }

  #widthAt(zoom) {
    return this.#session.engravedWidth(this.#view.clientWidth / zoom);
  }

  #choose(track) {
    if (track === this.#mine) return;
    const isAnother = track?.name !== this.#mine?.name;
    this.#mine = track;
    const at = this.#session.sheet.tracks.indexOf(track);
    this.#myPart.choose(track, track && trackColour(track, at));
    this.#follow(isAnother);
  }

  async #engrave() {
    if (!this.#session.score || !this.#view.clientWidth) return;
    byId("zoom-in").setAttribute("aria-disabled", !this.#nextZoom(1));
    byId("zoom-out").setAttribute("aria-disabled", !this.#nextZoom(-1));
    const source = { width: this.#widthAt(this.#zoom) };
    if (source.width === this.#source?.width) return;
    this.#source = source;
    try {
      const layout = await this.#session.layout(source.width);
      if (source === this.#source) this.#lay(layout, source);
    } catch (error) {
      if (source === this.#source) this.#say(error.message);
    }
  }

  #say(text) {
    this.#sight?.disconnect();
    this.#bars.clear();
    this.#view.replaceChildren(html("p", { class: "placard", role: "status" }, text));
  }

  #lay(layout, source) {
    const systems = layout.systems.map(([width, height], number) =>
      html("div", {
        class: "line",
        "data-number": number,
        style: { "aspect-ratio": width / height },
      }),
    );
    this.#staves = layout.staves;
    this.#bars.clear();
    for (const [key, place] of Object.entries(layout.bars)) {
      const index = Number(key);
      const box = html("div", {
        class: "bar",
        "data-index": index,
        style: {
          left: `${100 * place.left}%`,
          right: `${100 * (1 - place.right)}%`,
          "--staff": `${100 * place.top}%`,
        },
        onclick: (event) => this.#click(index, event.shiftKey),
      });
      systems[place.system].append(box);
      this.#bars.set(index, { box, place });
    }
    this.#view.replaceChildren(html("div", {}, systems));
    this.#sight?.disconnect();
    this.#sight = new IntersectionObserver(
      (entries) => entries.forEach((entry) => this.#draw(entry, source)),
      { root: this.#view, rootMargin: "100% 0px" },
    );
    for (const system of systems) this.#sight.observe(system);
    this.#markBars();
    this.#markLoop();
    this.#follow(true);
  }

  async #draw({ target: system, isIntersecting }, source) {
    system.toggleAttribute("data-near", isIntersecting);
    system.querySelector(":scope > svg")?.remove();
    if (!isIntersecting) return;
    try {
      const text = await this.#session.system(source.width, system.dataset.number);
      if (!system.hasAttribute("data-near")) return;
      const drawing = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
      drawing.setAttribute("aria-hidden", true); // read aloud, it is a heap of syllables
      system.querySelector(":scope > svg")?.remove();
      system.append(drawing);
      this.#cursor.markWords();
      this.#myPart.mark(system);
    } catch (error) {
      if (source === this.#source) this.#say(error.message);
    }
  }

  #click(index, extending) {
    if (!this.#session.bars.passes.some((bar) => bar.index === index)) return;
    if (extending) {
      const from = this.#anchor ?? this.#session.bars.at(this.#player.time).index;
      this.emit("passage", [Math.min(from, index), Math.max(from, index)]);
    } else {
      this.#anchor = index;
      this.emit("bar", index);
    }
  }

  #follow(afresh) {
    const bar = this.#session.bars?.at(this.#player.time);
    const found = this.#bars.get(bar?.index);
    if (!found) return;
    const staff = this.#staves[found.place.system][this.#myPart.staff];
    this.#cursor.move(found, bar, this.#player.time, afresh, staff);
    this.#myPart.follow(Math.max(this.#player.time, bar.start), this.#session.bars);
  }

  #markLoop() {
    const looped = new Set(this.#loop.passes.map(({ index }) => index));
    for (const [index, { box }] of this.#bars) box.classList.toggle("looped", looped.has(index));
  }

  #markBars() {
    const { bars, sheet } = this.#session;
    const sung = new Map(bars.passes.map(({ index, number }) => [index, number]));
    if (!sung.has(this.#anchor)) this.#anchor = null;
    for (const [index, { box }] of this.#bars) {
      box.classList.toggle("unsung", !sung.has(index));
      box.title = sung.has(index) ? `Play from bar ${sung.get(index)}` : "";
      box.querySelector(".caution")?.remove();
      const warnings = sheet.warnings?.filter((warning) => warning.index === index);
      if (!warnings?.length) continue;
      const sign = {
        class: "caution",
        "aria-label": `Warning at bar ${warnings[0].bar}`,
        title: warnings.map(({ message }) => message).join("\n"),
        onclick: (event) => {
          event.stopPropagation();
          this.emit("warning", index);
        },
      };
      box.append(html("button", sign, "!"));
    }
  }
}
