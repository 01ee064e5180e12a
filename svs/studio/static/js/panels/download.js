// The dialog that saves the mix, the rehearsal tracks, the stems, the player or videos.

import { json, request } from "../app/api.js";
import { byId, fieldsOf, html } from "../views/elements.js";

const POLL_MS = 250;
const SAVING_MS = 60_000; // in which the browser asks for the finished file

/**
 * @param {Session} session
 * @param {Rehearsal} rehearsal
 */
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
    const kind = fieldsOf(form).kind.value;
    const { count_in: bars, click, starting_notes: withNotes } = practice.state;
    const cues = [withNotes && "starting notes", bars && "the count-in", click && "the click"];
    const listed = new Intl.ListFormat("en").format(cues.filter(Boolean));
    byId("download-cues").textContent = `With ${listed}, as set under Practice.`;
    byId("download-cues").hidden = !listed || kind === "stems";
    byId("download-forms").hidden = !kind.startsWith("practice");
    fieldsOf(form).format.hidden = !["mix", "practice", "stems"].includes(kind);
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
    await session.refresh().catch(() => {});
    await session.settled();
    const letGo = session.hold(); // a followed file may be saved meanwhile
    try {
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
      const path = await prepare(session.path, body, signal, (done) => {
        meter.value = done;
      });
      html("a", { href: `/api/${path}/file`, download: "" }).click();
      setJob(null);
      dialog.close();
    } catch (error) {
      if (signal.aborted) return;
      setJob(null);
      refusal.textContent = error.message;
    } finally {
      setTimeout(letGo, SAVING_MS);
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
