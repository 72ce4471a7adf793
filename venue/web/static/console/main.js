// The console's frame: the role's screens, the pulse, and what must be seen from every screen.
import { accountMenu } from "../shared/account/menu.js";
import { badge, fill, h, setText } from "../shared/dom.js";
import * as format from "../shared/format.js";
import { loggedIn } from "../shared/login.js";
import { follow } from "../shared/stream.js";
import { toast } from "../shared/toast.js";
import { scopeOf } from "./halting.js";
import { loadNames } from "./names.js";
import { allocations } from "./screens/allocations.js";
import { alerts, audit, configuration } from "./screens/audit.js";
import { brokers } from "./screens/brokers.js";
import { calendar } from "./screens/calendar.js";
import { desk } from "./screens/desk.js";
import { feeds, isBehind } from "./screens/feeds.js";
import { firms, matches, measures } from "./screens/firms.js";
import { history } from "./screens/history.js";
import { markets } from "./screens/markets.js";
import { orders } from "./screens/orders.js";
import { isBackupStale, recovery } from "./screens/recovery.js";
import { reports } from "./screens/reports.js";
import { scorecards } from "./screens/scorecards.js";
import { sessions } from "./screens/sessions.js";
import { stocks } from "./screens/stocks.js";
import { surveillance } from "./screens/surveillance.js";
import { errorAccount, trades } from "./screens/trades.js";
import { users } from "./screens/users.js";
import { volumes } from "./screens/volumes.js";

const OPERATOR = ["operator"];
const OVERSIGHT = [...OPERATOR, "compliance"];
const BACK_OFFICE = [...OVERSIGHT, "settlement"];
const STAFF = [...BACK_OFFICE, "desk", "coverage"];
// A screen is made by `make(context)` when first shown. It gives `{element, show?(argument), pulse?(pulse), event?}`.
const SCREENS = [
  ["Clients", "desk", "Desk orders", ["desk"], desk],
  ["Clients", "matches", "Matches", ["coverage"], matches],
  ["Venue", "markets", "Markets", STAFF, markets],
  ["Venue", "calendar", "Calendar", STAFF, calendar],
  ["Venue", "feeds", "Feeds", OPERATOR, feeds],
  ["Venue", "stocks", "Stocks", OPERATOR, stocks],
  ["Venue", "sessions", "Sessions", OPERATOR, sessions],
  ["Venue", "firms", "Firms", OPERATOR, firms],
  ["Venue", "users", "Users", OPERATOR, users],
  ["Venue", "configuration", "Configuration", OVERSIGHT, configuration],
  ["Venue", "recovery", "Recovery", OPERATOR, recovery],
  ["Trading", "orders", "Orders", BACK_OFFICE, orders],
  ["Trading", "trades", "Trades", BACK_OFFICE, trades],
  ["Trading", "brokers", "Exceptions", BACK_OFFICE, brokers],
  ["Trading", "allocations", "Allocations", BACK_OFFICE, allocations],
  ["Trading", "error-account", "Error account", BACK_OFFICE, errorAccount],
  ["Oversight", "alerts", "Alerts", OVERSIGHT, alerts],
  ["Oversight", "surveillance", "Surveillance", OVERSIGHT, surveillance],
  ["Oversight", "scorecards", "Scorecards", OVERSIGHT, scorecards],
  ["Oversight", "history", "History", BACK_OFFICE, history],
  ["Oversight", "audit", "Staff log", OVERSIGHT, audit],
  ["Oversight", "measures", "Measures", OPERATOR, measures],
  ["Oversight", "volumes", "Volumes", OVERSIGHT, volumes],
  ["Oversight", "reports", "Exports", BACK_OFFICE, reports],
].map(([group, id, title, roles, make]) => ({ group, id, title, roles, make, counter: badge("") }));

class Console {
  newAlerts = 0;

  constructor(root, me) {
    Object.assign(this, { root, me });
    this.context = { me, acts: me.role === "operator", now: me.now, pulse: null };
    this.screens = SCREENS.filter((screen) => screen.roles.includes(me.role));
    this.clock = h("span.muted");
    this.lost = h(".banner.bad", { role: "alert" });
    this.halted = h(".banner.warn", { role: "status" });
    this.restored = h(".banner.bad", { hidden: true }, "The venue was started from a backup. ", h("a", { href: "#recovery" }, "Reconcile it"), " before you resume.");
    this.stage = h("main.stage");
    fill(root, this.#topbar(), this.lost, this.restored, this.halted, h(".frame", this.#navigation(), this.stage));
    this.#tick(me.now);
    addEventListener("hashchange", () => this.#show());
    this.screens[0].made = this.screens[0].make(this.context); // the desk's must hear the stream from its start
    this.#show();
    follow("/stream", { onEvent: (name, data) => this.#hear(name, data), onLost: () => this.#setLost(true) });
  }

  #topbar() {
    const { venue, sandbox } = this.me;
    return h(
      "header.topbar",
      h("span.brand", venue),
      h("span.muted", "Console"),
      sandbox && badge("Sandbox", "warn"),
      h("span.grow"),
      this.clock,
      accountMenu(this.me),
    );
  }

  #navigation() {
    const links = this.screens.map((screen, index) => {
      screen.link = h("a", { href: `#${screen.id}` }, screen.title, screen.counter);
      return [screen.group !== this.screens[index - 1]?.group && h("h3", screen.group), screen.link];
    });
    return h("nav", { "aria-label": "Screens" }, links);
  }

  #show() {
    const [id, argument] = location.hash.slice(1).split("/");
    const screen = this.screens.find((one) => one.id === id) ?? this.screens[0];
    this.current = screen;
    screen.made ??= screen.make(this.context);
    for (const one of this.screens) one.link.ariaCurrent = one === screen ? "page" : null;
    document.title = `${screen.title} · Console`;
    fill(this.stage, screen.made.element);
    if (screen.id === "alerts") this.#count("alerts", (this.newAlerts = 0));
    screen.made.show?.(argument);
  }

  #hear(name, data) {
    if (name === "snapshot") {
      if (this.lost.textContent) this.#show(); // whatever changed meanwhile went unannounced
      this.#setLost(false);
    }
    if (data.now) this.#tick(data.now);
    if (name === "pulse") this.#beat(data);
    else for (const screen of this.screens) screen.made?.event?.(name, data);
  }

  #beat(pulse) {
    const { exceptions = 0, unanswered_reports = 0, unanswered_orders = 0, new_alerts = 0 } = pulse.counts;
    this.context.pulse = pulse;
    const isAlone = pulse.halts.length === 1; // one halt's reason must not push another out of sight
    const halts = pulse.halts.map((halt) => (isAlone && halt.reason ? `${scopeOf(halt)}: ${halt.reason}` : scopeOf(halt)));
    setText(this.halted, halts.length ? `Halted: ${halts.slice(0, 8).join(", ")}${halts.length > 8 ? ` and ${halts.length - 8} more` : ""}` : "");
    this.#count("brokers", exceptions + unanswered_reports + unanswered_orders, "bad");
    this.#count("sessions", pulse.sessions?.filter((one) => !one.connected && ["broker", "feed"].includes(one.role)).length, "bad");
    this.restored.hidden = !pulse.backups?.reconciling;
    const isBackupExpected = pulse.backups && (!this.me.sandbox || pulse.backups.last_backup);
    this.#count("recovery", isBackupExpected && isBackupStale(pulse.backups) && "Due", "warn");
    this.#count("feeds", pulse.sessions?.filter(isBehind).length, "bad");
    if (new_alerts && this.current.id !== "alerts") {
      if (!this.newAlerts) toast("There are new alerts.", "warn");
      this.#count("alerts", (this.newAlerts += new_alerts), "warn");
    }
    this.current.made.pulse?.(pulse);
  }

  #tick(now) {
    this.context.now = now;
    setText(this.clock, `${format.dateTime(now)} ${format.zone()}`);
  }

  #count(id, number, tone = "muted") {
    const counter = this.screens.find((screen) => screen.id === id)?.counter;
    if (!counter) return;
    setText(counter, number || "");
    counter.className = `badge ${tone}`;
  }

  #setLost(lost) {
    setText(this.lost, lost ? "The connection to the venue is lost, so what is shown may be out of date. Trying again…" : "");
    this.root.classList.toggle("stale", lost);
  }
}

const root = document.getElementById("root");
const me = await loggedIn(root, "Staff console");
if (me.staff) {
  await loadNames();
  new Console(root, me);
} else location.replace("/");
