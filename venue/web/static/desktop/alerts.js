// Tells the trader of news: a line on the screen, a sound, and a browser notification when the page is not in front.
import { toast } from "../shared/toast.js";
import { preference } from "./preferences.js";
import { play } from "./sounds.js";

// Those with a tune are worth an interruption. Those with a tone are shown as a toast, unless the screen says as much.
export const KINDS = {
  match: { title: "Match", tune: "match", tone: "good", evident: true },
  match_broken: { title: "Match gone" },
  invited: { title: "Invitation to negotiate", tune: "proposal", tone: "warn" },
  proposal: { title: "Proposal", tune: "proposal", tone: "warn" },
  proposed: { title: "Your proposal" },
  chat: { title: "Chat", tune: "notice", tone: "accent" },
  withdrawn: { title: "Proposal withdrawn", tone: "accent" },
  traded: { title: "Trade", tune: "trade", tone: "good" },
  negotiation_ended: { title: "Negotiation ended", tone: "accent" },
  turned_passive: { title: "Turned passive", tone: "warn" },
  limit_reached: { title: "Limit reached", tune: "notice", tone: "warn" },
  opportunity: { title: "Broker block", tune: "match", tone: "accent", evident: true },
  order_ended: { title: "Order ended", tone: "accent" },
  order_cancelled: { title: "Order cancelled", tone: "warn" },
  amendment_refused: { title: "Amendment refused", tune: "notice", tone: "warn" },
  trade_revised: { title: "Trade revised", tune: "notice", tone: "warn" },
  indication_ended: { title: "Indication ended", tone: "warn" },
  invitation: { title: "Targeted invitation", tune: "match", tone: "accent", evident: true },
  invitation_away: { title: "Invitation away" },
  invitation_ended: { title: "Invitation ended" },
  interested: { title: "Interest", tune: "notice", tone: "good" },
  limit_away: { title: "Limit away", tune: "notice", tone: "warn" },
};

const PAGE_TITLE = document.title;
addEventListener("focus", () => (document.title = PAGE_TITLE));

export const canNotify = () => "Notification" in window && Notification.permission === "granted";

/** Browsers allow the question only in answer to a click. */
export const askToNotify = async () =>
  "Notification" in window && (await Notification.requestPermission()) === "granted";

/** `isOnScreen` spares the trader a toast about the indication in front of them. */
export function announce(notice, { isOnScreen, onOpen }) {
  const { title, tune, tone, evident } = KINDS[notice.kind] ?? {};
  const line = notice.text.includes(notice.symbol) ? notice.text : `${notice.symbol}: ${notice.text}`;
  if (tone && !evident && (!isOnScreen || tune === "trade")) toast(line, tone, onOpen);
  if (!tune) return;
  play(tune);
  if (document.hasFocus()) return;
  document.title = `● ${title} · ${PAGE_TITLE}`;
  if (!canNotify() || !preference("notifications")) return;
  // The system may show it on a locked screen and keep it, so it names no stock, side or price.
  const notification = new Notification(title, {
    body: "Open Block Venue to see it.",
    tag: notice.kind,
    renotify: true,
  });
  notification.onclick = () => {
    window.focus();
    notification.close();
    onOpen();
  };
}
