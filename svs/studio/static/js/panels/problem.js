// The one place where the page says that something failed.

import { byId } from "../views/elements.js";

/** @returns {Complain} */
export function setUpProblem() {
  const banner = byId("problem");
  const complain = (error) => {
    banner.hidden = !error;
    banner.querySelector("p").textContent = error?.message ?? "";
  };
  banner.querySelector("button").addEventListener("click", () => complain(null));
  return complain;
}
