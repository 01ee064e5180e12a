// The dialog that saves the mix, the rehearsal tracks, the stems or the player.

import { json, request } from "../app/api.js";
import { byId, html } from "../views/elements.js";

const POLL_MS = 250;

export function setUpDownload(session, { parts, practice }) {
  const [dialog, form] = [byId("download"), byId("download-form")];
  const [meter, refusal] = [form.querySelector("progress"), form.querySelector(".refusal")];
  let job = null;

  const setJob = (next) => {
    job?.abort();
    job = next;
    meter.hidden = byId("download-cancel").hidden = !job;
    meter.value = 0;
    refusal.textContent = "";
  };
  const showOptions = () => {
    const kind = form.elements.kind.value;
    const { count_in: bars, click, starting_notes: withNotes } = practice.state;
    const cues = [withNotes && "starting notes", bars && "the count-in", click && "the click"];
    const listed = new Intl.ListFormat("en").format(cues.filter(Boolean));
    byId("download-cues").textContent = `With ${listed}, as set under Practice.`;
    byId("download-cues").hidden = !listed || kind === "stems";
    byId("download-forms").hidden = kind !== "practice";
    form.elements.format.hidden = kind === "player";
  };
  form.addEventListener("change", showOptions);
  byId("show-download").addEventListener("click", () => {
    showOptions();
    dialog.showModal();
  });
  byId("download-cancel").addEventListener("click", () => {
    setJob(null);
    byId("download-save").focus();
  });
  dialog.addEventListener("close", () => dialog.open || setJob(null));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (job) return;
    setJob(new AbortController());
    const { signal } = job;
    try {
      await session.settled();
      const fields = new FormData(form);
      const { speed: _, ...cues } = practice.state;
      const body = {
        kind: fields.get("kind"),
        format: fields.get("format"),
        forms: fields.getAll("forms"),
        choices: session.choices,
        levels: parts.levels,
        focus: parts.focus,
        ...cues,
      };
      const path = await prepare(session.path, body, signal, (done) => (meter.value = done));
      html("a", { href: `/api/${path}/file`, download: "" }).click();
      setJob(null);
      dialog.close();
    } catch (error) {
      if (signal.aborted) return;
      setJob(null);
      refusal.textContent = error.message;
    }
  });
}

async function prepare(score, body, signal, report) {
  const { number } = await json("POST", `${score}/downloads`, { body });
  const path = `${score}/downloads/${number}`;
  for (;;) {
    const { done, ready, error } = await json("GET", path);
    if (signal.aborted) await request("DELETE", path);
    signal.throwIfAborted();
    if (error) throw new Error(error);
    if (ready) return path;
    report(done);
    await new Promise((go) => setTimeout(go, POLL_MS));
  }
}
