// How much of the song has been sung, and the button that cancels or resumes the work.

import { byId, html } from "../views/elements.js";

/**
 * @param {Session} session
 * @param {Player} player
 */
export function setUpProgress(session, player) {
  const [toggle, meter] = [byId("work-toggle"), byId("work-done")];
  toggle.addEventListener("click", () => {
    if (session.work.working) {
      player.pause();
      session.cancel();
    } else {
      session.singFrom(player.time);
    }
  });

  const show = () => {
    if (!session.sheet) return;
    const { working, done, ready, unknown } = session.work;
    const settled = !unknown && !session.changes;
    const percent = `${Math.floor(100 * done)}%`;
    let text = `Stopped at ${percent}`;
    if (!settled) text = "Reading…";
    else if (done === 1) text = "Ready";
    else if (working) text = `${player.waiting ? "Waiting" : "Preparing"} ${percent}`;
    byId("work-text").textContent = text;
    meter.value = done;
    meter.hidden = toggle.hidden = !settled || done === 1;
    toggle.textContent = working ? "Cancel" : "Resume";

    const { block, samples } = session.sheet;
    const along = (blocks) => 100 * Math.min((blocks * block) / samples, 1);
    byId("ready").replaceChildren(
      ...ready.map(([first, stop]) =>
        html("i", { style: { left: `${along(first)}%`, right: `${100 - along(stop)}%` } }),
      ),
    );
  };
  session.on("work sheet", show);
  player.on("state", show);
}
