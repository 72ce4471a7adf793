// Tells the venue that somebody is at this screen, and warns before the login ends.
import { api, explainEndBy } from "../api.js";
import { h, setText } from "../dom.js";

const IDLE_NOTICE_S = 120;
const EXPIRY_NOTICE_S = 300;
const MOST_UNTOLD_S = 60;
const RECHECK_S = 30; // a copy of this tab may have kept the login alive
const nowS = () => Date.now() / 1000;
const inWords = (seconds) => (seconds > 90 ? `${Math.round(seconds / 60)} minutes` : `${Math.ceil(seconds)} seconds`);

export function watchIdleness({ idle_timeout: timeoutS }) {
  // A popover shows over any dialog, and takes neither the focus nor a click.
  const warning = document.body.appendChild(h(".ending", { role: "alert", popover: "manual" }));
  let [idleAtS, expiresAtS, askedS, stirred, warned] = [Infinity, Infinity, 0, false, false];
  const isIdle = () => idleAtS - nowS() < Math.min(IDLE_NOTICE_S, timeoutS / 2);

  async function ask(active) {
    [askedS, stirred] = [nowS(), false];
    try {
      const { idle_in, expires_in } = await (active ? api.post("/idle") : api.get("/idle"));
      [idleAtS, expiresAtS] = [nowS() + (idle_in ?? Infinity), nowS() + (expires_in ?? Infinity)];
    } catch {
      stirred ||= active; // the page already says that the connection is lost
    }
    draw();
  }

  function draw() {
    const [idle, leftS] = [isIdle() && idleAtS < expiresAtS, Math.min(idleAtS, expiresAtS) - nowS()];
    const due = idle || expiresAtS - nowS() < EXPIRY_NOTICE_S;
    const advice = idle ? "Press a key or move the mouse to stay." : "Log out and in again when it suits you.";
    // In steps, so that a screen reader is not interrupted every second.
    const left = inWords(Math.max(10, Math.ceil(leftS / 10) * 10));
    setText(warning, due ? `Your login ends within ${left}. ${advice} Your orders stay live.` : "");
    if (due !== warned) warning.togglePopover((warned = due));
  }

  function tick() {
    const sinceS = nowS() - askedS;
    if (stirred && sinceS > (isIdle() ? 1 : Math.min(MOST_UNTOLD_S, timeoutS / 10))) ask(true);
    else if (isIdle() && sinceS > RECHECK_S) ask(false);
    else draw();
  }

  function stir() {
    stirred = true;
    if (warned) tick();
  }

  if (timeoutS)
    for (const sign of ["keydown", "pointerdown", "pointermove", "wheel"]) addEventListener(sign, stir, true);
  explainEndBy(() => (idleAtS - nowS() < 5 ? "You were logged out after a time with no activity." : null));
  setInterval(tick, 1000);
  ask(Boolean(timeoutS));
}
