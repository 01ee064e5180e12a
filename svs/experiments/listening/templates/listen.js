"use strict";
const element = (id) => document.getElementById(id);
const buttonNamed = (id) => /** @type {HTMLButtonElement} */ (element(id));
const test = JSON.parse(element("test").textContent);
const players = [...document.querySelectorAll("audio")];
const choices = [...element("choices").querySelectorAll("button")];
const storageKey = `listening-${test.test}`;
const played = new Set();
let session = recall() ?? begin();
let at = answered();
let kept = true;

function shuffled(items) {
  const draws = items.map((item) => [Math.random(), item]);
  return draws.sort((a, b) => a[0] - b[0]).map(([, item]) => item);
}

// Each listener has an order of pairs, and of the versions in a pair, of their own.
function begin() {
  const bytes = [...crypto.getRandomValues(new Uint8Array(6))];
  return {
    listener: bytes.map((byte) => byte.toString(16).padStart(2, "0")).join(""),
    trials: shuffled(test.pairs).map((pair) => ({ pair, sides: shuffled(["x", "y"]) })),
    answers: {},
  };
}

// A browser may refuse storage. The test then still works, but does not outlive its tab.
function recall() {
  try {
    return JSON.parse(localStorage.getItem(storageKey));
  } catch {
    return null;
  }
}

function remember() {
  try {
    localStorage.setItem(storageKey, JSON.stringify(session));
  } catch {
    kept = false;
  }
}

function answered() {
  return Object.keys(session.answers).length;
}

function choiceOf(button) {
  return session.trials[at].sides[button.value] ?? "none";
}

function go(to) {
  at = to;
  played.clear();
  const trial = session.trials[at];
  players.forEach((player, index) => {
    player.pause();
    if (trial) player.src = `${trial.pair}${trial.sides[index]}.wav`;
  });
  remember();
  show();
}

function show() {
  const trial = session.trials[at];
  const answer = trial && session.answers[trial.pair];
  const ready = Boolean(answer) || played.size === players.length;
  Object.assign(document.querySelector("progress"), { max: test.pairs.length, value: answered() });
  element("place").textContent = trial ? `Pair ${at + 1} of ${test.pairs.length}` : "Thank you";
  element("pair").hidden = !trial;
  buttonNamed("back").disabled = at === 0;
  for (const id of ["save", "restart"]) buttonNamed(id).disabled = answered() === 0;
  element("save").classList.toggle("ready", !trial);
  for (const button of trial ? choices : []) {
    button.disabled = !ready;
    button.setAttribute("aria-pressed", String(answer?.choice === choiceOf(button)));
  }
  let hint = kept ? "This browser keeps your place." : "Save your answers before you leave.";
  if (!ready) hint = "Play both versions first.";
  if (!trial) hint = "Save your answers, and send the file to whoever asked you to listen.";
  element("hint").textContent = hint;
}

for (const player of players) {
  player.addEventListener("playing", () => {
    for (const other of players) if (other !== player) other.pause();
    played.add(player);
    show();
  });
  player.addEventListener("error", () => {
    element("hint").textContent =
      "The sound is missing. Unpack the whole folder, and open this page in it.";
  });
}

for (const button of choices) {
  button.addEventListener("click", () => {
    const trial = session.trials[at];
    session.answers[trial.pair] = { choice: choiceOf(button), shown_first: trial.sides[0] };
    go(at + 1);
  });
}

element("back").addEventListener("click", () => go(at - 1));

element("save").addEventListener("click", () => {
  const { listener, answers } = session;
  const text = JSON.stringify({ format: test.format, test: test.test, listener, answers }, null, 1);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  link.download = `answers-${listener}.json`;
  link.click();
});

element("restart").addEventListener("click", () => {
  if (!confirm("Answers that are not saved will be lost. Start again for a new listener?")) return;
  session = begin();
  go(0);
});

go(at);
