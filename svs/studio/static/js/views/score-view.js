// The engraved score. Only the systems near the window are drawn, so a long piece stays light.
//
// Events: bar (one was clicked); passage (two bars were chosen); warning (its sign was clicked);
// edit (by the user, with the zoom to store).

import { Cursor } from "./cursor.js";
import { byId, html } from "./elements.js";
import { Emitter } from "../app/emitter.js";
import { MyPart } from "./my-part.js";
import { trackColour } from "./names.js";
import { Scrolling } from "./scrolling.js";

const ZOOMS = [0.5, 0.64, 0.8, 1, 1.25, 1.55, 1.9, 2.4, 3];
const MOST_STRETCH = 1.15; // of an engraving that is narrower than the window
const USUAL_REM = 15; // pixels, in a browser whose font size has not been changed
const SETTLE_MS = 200;
const RETRY_MS = [300, 1000, 3000, 10_000];
const UPCOMING = 12; // bars

export class ScoreView extends Emitter {
  #view = byId("score-view");
  #cursor = new Cursor(this.#view);
  #myPart = new MyPart(this.#view);
  #song;
  #player;
  #loop;
  /** @type {Track} */
  #mine = null;
  #zoom = 1;
  #scrolling;
  /** @type {{ width: number, edition?: number }} The engraving that is shown or awaited. */
  #source = null;
  #shown = null;
  /** @type {Map<number, { box: HTMLElement, place: BarPlace }>} By index. */
  #bars = new Map();
  #sight = null;
  #anchor = null;

  /**
   * @param {Song} song
   * @param {Player} player
   * @param {Loop} loop
   * @param {Parts} parts
   */
  constructor(song, player, loop, parts) {
    super();
    this.#song = song;
    this.#player = player;
    this.#loop = loop;
    this.#scrolling = new Scrolling(this.#view, song);
    let timer;
    new ResizeObserver(() => {
      clearTimeout(timer);
      timer = setTimeout(() => this.#engrave(), this.#source ? SETTLE_MS : 0);
      this.#follow(true);
    }).observe(this.#view);
    song.on("opened", () => {
      this.#anchor = this.#source = null;
      this.#say("Engraving…");
    });
    song.on("sheet", () => {
      this.#markBars();
      this.#engrave();
    });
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
  }

  stepZoom(by) {
    this.zoom = this.#nextZoom(by) ?? this.#zoom;
    this.emit("edit", { zoom: this.#zoom });
  }

  /** The nearest that shows the notes at another size. */
  #nextZoom(by) {
    const beyond = ZOOMS.filter((zoom) => by * (zoom - this.#zoom) > 0);
    if (by < 0) beyond.reverse();
    const { scale } = this.#fitAt(this.#zoom);
    return beyond.find((zoom) => by * Math.log(this.#fitAt(zoom).scale / scale) > 0.04);
  }

  /** The width to engrave at, and how much that is enlarged. A player has only a few widths. */
  #fitAt(zoom) {
    const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
    const [wanted, room] = [(zoom * rem) / USUAL_REM, this.#view.clientWidth];
    const width = this.#song.engravedWidth(room / wanted);
    return { width, scale: Math.min(room / width, wanted * MOST_STRETCH) };
  }

  #choose(track) {
    if (track === this.#mine) return;
    const isAnother = track?.name !== this.#mine?.name;
    this.#mine = track;
    const at = this.#song.sheet.tracks.indexOf(track);
    this.#myPart.choose(track, track && trackColour(track, at));
    this.#follow(isAnother);
  }

  /** The engraving that is shown stays until another has arrived. */
  async #engrave(tries = 0) {
    if (!this.#song.sheet || !this.#view.clientWidth) return;
    byId("zoom-in").setAttribute("aria-disabled", String(!this.#nextZoom(1)));
    byId("zoom-out").setAttribute("aria-disabled", String(!this.#nextZoom(-1)));
    const { width, scale } = this.#fitAt(this.#zoom);
    const source = { width, edition: this.#song.sheet.edition };
    const column = `${Math.round(width * scale)}px`;
    if (width && column !== this.#view.style.getPropertyValue("--column")) {
      this.#view.style.setProperty("--column", column);
      this.#follow(true);
    }
    if (JSON.stringify(source) === JSON.stringify(this.#source)) return;
    this.#source = source;
    try {
      const layout = await this.#song.layout(width);
      if (source === this.#source) this.#lay(layout, source);
    } catch (error) {
      if (source !== this.#source) return;
      if (!this.#shown) this.#say(error.message);
      if (!(await waitToRetry(error, tries)) || source !== this.#source) return;
      this.#source = null;
      this.#engrave(tries + 1);
    }
  }

  #say(text) {
    this.#sight?.disconnect();
    this.#bars.clear();
    this.#shown = null;
    this.#view.replaceChildren(html("p", { class: "placard", role: "status" }, text));
  }

  /** @param {Layout} layout */
  #lay(layout, source) {
    const systems = layout.systems.map(([width, height], number) =>
      html("div", {
        class: "line",
        "data-number": number,
        style: { "aspect-ratio": width / height },
      }),
    );
    this.#shown = source;
    this.#scrolling.lay(layout, systems);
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
      (entries) => {
        for (const { target, isIntersecting } of entries) {
          target.toggleAttribute("data-near", isIntersecting);
          target.querySelector(":scope > :is(svg, .hint)")?.remove();
          if (isIntersecting) this.#draw(target, source);
        }
      },
      { root: this.#view, rootMargin: "100% 0px" },
    );
    for (const system of systems) this.#sight.observe(system);
    this.#markBars();
    this.#markLoop();
    this.#follow(true);
  }

  /** A system that does not arrive says so in its own place, and is asked for again. */
  async #draw(system, source, tries = 0) {
    const isWanted = () => source === this.#shown && system.hasAttribute("data-near");
    const show = (element) => {
      system.querySelector(":scope > :is(svg, .hint)")?.remove();
      system.append(element);
    };
    try {
      const text = await this.#song.system(source.width, system.dataset.number);
      if (!isWanted()) return;
      const drawing = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
      drawing.setAttribute("aria-hidden", "true"); // a screen reader would read loose syllables
      show(drawing);
      this.#cursor.markWords();
      this.#myPart.mark(system);
    } catch (error) {
      if (isWanted()) show(html("p", { class: "hint" }, error.message));
      if ((await waitToRetry(error, tries)) && isWanted()) this.#draw(system, source, tries + 1);
    }
  }

  #click(index, extending) {
    if (!this.#song.bars.passes.some((bar) => bar.index === index)) return;
    if (extending) {
      const from = this.#anchor ?? this.#song.bars.at(this.#player.time).index;
      this.emit("passage", [Math.min(from, index), Math.max(from, index)]);
    } else {
      this.#anchor = index;
      this.emit("bar", index);
    }
  }

  #follow(afresh) {
    const bar = this.#song.bars?.at(this.#player.time);
    const found = this.#bars.get(bar?.index);
    if (!found) return;
    this.#cursor.move(found, bar, this.#player.time, this.#song);
    this.#scrolling.follow(bar, this.#player.time, this.#upcoming(bar), this.#mine, afresh);
    this.#myPart.follow(Math.max(this.#player.time, bar.start), this.#song.bars);
  }

  #upcoming(bar) {
    if (!this.#player.playing || this.#player.cue) return [];
    const looped = this.#loop.passes;
    const order = looped.includes(bar) ? [...looped, ...looped] : this.#song.bars.passes;
    return order.slice(order.indexOf(bar) + 1, order.indexOf(bar) + 1 + UPCOMING);
  }

  #markLoop() {
    const looped = new Set(this.#loop.passes.map(({ index }) => index));
    for (const [index, { box }] of this.#bars) box.classList.toggle("looped", looped.has(index));
  }

  #markBars() {
    const { bars, sheet } = this.#song;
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

/** Whether another try makes sense. A score that cannot be drawn, or is closed, is refused. */
async function waitToRetry(error, tries) {
  if (error.cause === 400 || error.cause === 404) return false;
  await new Promise((go) => setTimeout(go, RETRY_MS[tries] ?? RETRY_MS.at(-1)));
  return true;
}
