// The types that the page's modules share. Only the type checker reads this file.

type Session = import("./app/session.js").Session;
type Rehearsal = import("./app/rehearsal.js").Rehearsal;
type Bars = import("./app/bars.js").Bars;
type Player = import("./audio/player.js").Player;
type Loop = import("./panels/loop.js").Loop;
type Parts = import("./panels/parts.js").Parts;
/** The studio's session, or the song that is packed into an exported player. */
type Song = Session | import("./app/packed-song.js").PackedSong;
/** Shows an error, or with null takes it away. */
type Complain = (error: Error | null) => void;
/** Runs a job that opens a score, and shows that it does. */
type Opener = (name: string, job: () => Promise<unknown>) => Promise<void>;

// What the server sends. See sheet.py, requests.py and the modules of http/.

interface BarName {
  index: number;
  verse: number;
  turn: number;
}

/** One pass through a written bar. */
interface Pass {
  number: string;
  index: number;
  verse: number;
  start: number;
  end: number;
  onsets: number[];
  clicks: [time: number, strong: boolean][];
  count: { first: number; clicks: number; beat: number; meter: number };
}

type SungNote = [
  start: number,
  end: number,
  midi: number,
  heads: number[],
  headWithSyllable: number | null,
  lineOfSyllable: number | null,
  staffOfSyllable: number | null,
];
type Gains = number[][];
type Unison = [row: number, start: number, end: number, gain: number][];

interface Track {
  name: string;
  sung: boolean;
  rows: Gains;
  language?: string;
  range?: [number, number];
  forms?: Record<string, Gains[]>;
  unison?: Unison;
  /** By pass: the seconds for which consonants sound before that barline. */
  early?: Record<number, number>;
  staff?: number | null;
  notes?: SungNote[];
  voice?: string;
  singers?: number;
  phrases?: [number, number][];
}

interface Warning {
  message: string;
  parts: string[];
  bar: string | null;
  index: number | null;
  offers: { label: string; choices?: Partial<Choices>; dialog?: string }[];
}

/** The optional members are the studio's alone. */
interface Sheet {
  rate: number;
  block: number;
  samples: number;
  tracks: Track[];
  bars: Pass[];
  unison: Unison;
  voices: { name: string; credit: string; terms: string }[];
  number?: number;
  edition?: number;
  verses?: number;
  instruments?: boolean;
  warnings?: Warning[];
  vocoder?: string;
  vocoders?: string[];
  modes?: string[];
  expression?: Record<string, number | null>;
}

interface Stroke {
  id: string;
  part: string;
  bar: BarName;
  points: number[][];
}

interface Choices {
  voice: string | null;
  vocoder: string | null;
  language: string | null;
  verses: string | null;
  tempo: number | null;
  transpose: number;
  accompaniment: boolean;
  lexicon: Record<string, string>;
  voices: Record<string, string>;
  singers: Record<string, number>;
  expression: Record<string, number>;
  strokes: Stroke[];
  mode: string | null;
  as_written: boolean;
  roles: Record<string, "sing" | "play">;
  octaves: Record<string, number>;
  lyrics: Record<string, string>;
}

interface Strip {
  db?: number;
  mute?: boolean;
  solo?: boolean;
}

interface Listening {
  mine?: string | null;
  form?: string | null;
  /** By a part's name, or "" for the piano. */
  mix?: Record<string, Strip>;
  speed?: number;
  count_in?: number;
  click?: boolean;
  starting_notes?: boolean;
  zoom?: number;
  loop?: { on: boolean; first: number; last: number } | null;
  place?: BarName | null;
}

/** The server, and a player's settings in format 1, have the mix as a list. */
type StoredListening = Omit<Listening, "mix"> & {
  mix?: (Strip & { name: string; sung: boolean })[];
};

interface Changes {
  choices?: object;
  listening?: Listening;
  strokes?: Record<string, Stroke[] | null>;
}

interface OpenedScore {
  key: string;
  title: string;
  file: string;
  makers: string[];
  tunes: string[];
  tune: number;
  verses: number;
  tempo: number;
  staves: { key: string; name: string }[];
  choices: Choices;
  listening: StoredListening;
  recent?: string | null;
  notice?: string | null;
  followed?: boolean;
}

interface Catalogue {
  examples: {
    name: string;
    title: string;
    singers: number;
    language: string;
    verses: number;
    piano: boolean;
  }[];
  voices: { name: string; language: string; own: boolean; vocoders: string[] }[];
  language_names: Record<string, string>;
  singers: number;
  letters: number;
  expression: {
    key: string;
    label: string;
    unit: string;
    min: number;
    max: number;
    step: number;
  }[];
  suffixes: string[];
  upload: { bytes: number; refusal: string };
}

/** Places are shares of a system's size. */
interface BarPlace {
  system: number;
  left: number;
  right: number;
  top: number;
  beats: { at: number; struck: boolean; x: number }[];
}

interface Layout {
  systems: [width: number, height: number][];
  /** For each system, the top and the bottom of each staff with its words, by its number. */
  staves: Record<string, number[]>[];
  /** The same for each line of words, by "STAFF LINE". */
  lines: Record<string, number[]>[];
  bars: Record<string, BarPlace>;
}

/** The elements of the templates that are more than an HTMLElement. */
type ElementsById = Record<
  | "count-in"
  | "loop-first"
  | "loop-last"
  | "mode"
  | "my-mix"
  | "my-part"
  | "own-words-part"
  | "speed"
  | "tune"
  | "words-bar",
  HTMLSelectElement
> &
  Record<"click" | "file" | "seek" | "sounds-like" | "starting-notes", HTMLInputElement> &
  Record<
    | "draw-again"
    | "draw-clear"
    | "draw-save"
    | "draw-undo"
    | "expression-reset"
    | "words-next"
    | "words-previous",
    HTMLButtonElement
  > &
  Record<"download" | "keys" | "own-words" | "words", HTMLDialogElement> &
  Record<"choices" | "download-form" | "own-words-form" | "words-form", HTMLFormElement> &
  Record<"casting" | "octaves" | "roles", HTMLTableElement> & {
    "own-words-text": HTMLTextAreaElement;
    "work-done": HTMLProgressElement;
  };

// What browsers have, and TypeScript's library for the DOM lacks.

interface Navigator {
  audioSession?: { type: string };
}
declare const sampleRate: number;
declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: typeof AudioWorkletProcessor): void;
