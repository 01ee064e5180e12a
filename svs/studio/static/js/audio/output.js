// The way to the speakers.

import { QUANTUM } from "./limiter.js";
import { Mixdown } from "./mixdown.js";

const BUFFER = 2048; // samples; on the page's own thread, drawing a system must not empty it
// With PulseAudio, Firefox can deadlock the tab if `outputLatency` is read while it plays.
const HAS_LATENCY = !/X11.*Firefox\//.test(navigator.userAgent);

export class Output {
  #context;
  #ready;
  #interrupted;
  #delay = 0;

  /**
   * Make it while a click is handled, or a phone keeps it silent. `hear` gets the reports, and
   * `interrupted` is called when the system takes the sound away, as for a phone call.
   */
  constructor(rate, workletAddress, hear, interrupted) {
    // Or an iPhone that is set not to ring plays nothing.
    if (navigator.audioSession) navigator.audioSession.type = "playback";
    this.#context = new AudioContext({ sampleRate: rate });
    this.#interrupted = interrupted;
    this.#context.addEventListener("statechange", () => {
      if (this.#context.state !== "running") interrupted();
    });
    // A page that is served without HTTPS gets no audio thread.
    this.#ready = this.#onAudioThread(workletAddress, hear).catch(() => this.#onPageThread(hear));
  }

  /** Seconds from the mixer to the ear. */
  get latency() {
    return ((HAS_LATENCY && this.#context.outputLatency) || 0) + this.#delay;
  }

  get isClosed() {
    return this.#context.state === "closed";
  }

  wake() {
    this.#context.resume().catch(this.#interrupted);
  }

  send(message, transferred = []) {
    this.#ready.then((send) => send(message, transferred));
  }

  async #onAudioThread(address, hear) {
    await this.#context.audioWorklet.addModule(address);
    const options = { numberOfInputs: 0, outputChannelCount: [2] };
    const node = new AudioWorkletNode(this.#context, "mixdown", options);
    node.port.onmessage = ({ data }) => hear(data);
    node.connect(this.#context.destination);
    return (message, transferred) => node.port.postMessage(message, transferred);
  }

  #onPageThread(hear) {
    const report = (state) => queueMicrotask(() => hear(state));
    const mixdown = new Mixdown(this.#context.sampleRate, report);
    const node = this.#context.createScriptProcessor(BUFFER, 0, 2);
    node.onaudioprocess = ({ outputBuffer }) => {
      const sides = [0, 1].map((side) => outputBuffer.getChannelData(side));
      for (let at = 0; at < BUFFER; at += QUANTUM) {
        mixdown.render(sides.map((side) => side.subarray(at, at + QUANTUM)));
      }
    };
    node.connect(this.#context.destination);
    this.#delay = BUFFER / this.#context.sampleRate;
    return (message) => node && mixdown.take(message); // a node that nothing holds is collected
  }
}
