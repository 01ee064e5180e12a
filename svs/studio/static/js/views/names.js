// How languages, vocoders and pitches are called on the page, and each part's colour.

const VOCODERS = {
  world: "WORLD",
  pyworld: "PyWORLD",
  wavernn: "WaveRNN",
  samplernn: "SampleRNN",
  conceptor: "Conceptor",
  ddsp: "DDSP",
  pulse: "Pulse",
  resing: "Resing",
};
const STEPS = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];
const COLOURS = 6;

export const vocoderName = (name) => VOCODERS[name] ?? name;
export const pitchName = (midi) => `${STEPS[((midi % 12) + 12) % 12]}${Math.floor(midi / 12) - 1}`;
export const trackColour = (track, at) =>
  `var(${track.sung ? `--part-${at % COLOURS}` : "--faint"})`;

export function languageName(code) {
  try {
    return new Intl.DisplayNames("en", { type: "language" }).of(code);
  } catch {
    return code; // a plugin's name need not be a language tag
  }
}

export function voiceOptions({ voices }) {
  return voices.map(({ name, language, own }) => [
    name,
    `${name} (${own ? "yours, " : ""}${languageName(language)})`,
  ]);
}
