// The dialog that saves the mix, the rehearsal tracks or the stems.

import { json, request } from "./api.js";
import { byId, html } from "./elements.js";

const POLL_MS = 250;

export function setUpDownload(session, parts) {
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
  byId("show-download").addEventListener("click", () => dialog.showModal());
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
      const body = {
        ...Object.fromEntries(new FormData(form)),
        choices: session.choices,
        levels: parts.levels,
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
