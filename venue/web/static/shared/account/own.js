// One's own account: the password, the second factor and API keys.
import { api } from "../api.js";
import { dialog } from "../dialog.js";
import { badge, fill, h, setText } from "../dom.js";
import { field } from "../forms.js";
import { toast } from "../toast.js";
import { codeField, enrolmentSteps } from "./code.js";
import { keysTable, makeKey } from "./keys.js";
import { passwordBox, passwordChange } from "./password.js";
import { openUsers } from "./users.js";

export function openAccount({ user }) {
  const [summary, error, keys] = [h(".stack"), h("p.error", { role: "alert" }), keysTable(load)];
  async function load() {
    try {
      const [me, rows] = await Promise.all([api.get("/me"), api.get("/keys")]);
      const button = (label, action) => h("button", { onclick: () => action(me).then(load) }, label);
      const focused = [...summary.children].findIndex((one) => one.contains(document.activeElement));
      fill(summary, usersLine(me, button), passwordLine(me, button), factorLine(me, button), keysLine(button));
      summary.children[focused]?.querySelector("button").focus();
      keys.setRows(rows);
      setText(error, "");
    } catch (failure) {
      setText(error, failure.message);
    }
  }
  load();
  return dialog({ title: `Account: ${user}`, wide: true, body: [error, summary, h(".panel.listed", keys.element)] });
}

const line = (title, text, ...buttons) => h(".row", h(".grow", h("h3", title), h("p", text)), buttons);

const usersLine = (me, button) =>
  me.administrator && line("Administrator", `You manage the logins of ${me.firm}.`, button("Users", openUsers));

function passwordLine(me, button) {
  if (!me.has_password) return line("Password", "You have none: you log in by single sign-on.");
  const ways = me.single_sign_on ? "your password, or by single sign-on" : "your password";
  return line("Password", `You log in with ${ways}.`, button("Change password", changePassword));
}

function factorLine(me, button) {
  if (!me.second_factor) {
    const text = [badge("Off"), " A code from an app on your phone, asked for when you log in."];
    return line("Second factor", text, button("Set up", enrol));
  }
  const text = [badge("On", "good"), me.second_factor_required && " Your firm or the venue requires it."];
  const turnOff = !me.second_factor_required && button("Turn off", removeFactor);
  return line("Second factor", text, button("Move to a new phone", enrol), turnOff);
}

const keysLine = (button) => line("API keys", "For programs, such as a blotter sweep.", button("New key", makeKey));

async function changePassword(me) {
  const { fields, submit } = passwordChange(me, "Present password");
  if (await dialog({ title: "Change password", body: fields, action: "Change", submit }))
    toast("Your password is changed.", "good");
}

async function enrol(me) {
  const [title, password] = ["Set up a second factor", passwordBox("password", "current-password")];
  const proofs = [
    me.has_password && field("Password", password),
    me.second_factor && codeField("From the app that you use now"),
  ];
  let challenge;
  async function start({ code }) {
    challenge = await api.post("/second-factor/start", { password: password.value, code });
  }
  const body = [h("p", "You will need an authenticator app on your phone. Your other logins will end."), proofs];
  if (!(await dialog({ title, body, action: "Continue", submit: start }))) return;
  const submit = ({ code }) => api.post("/second-factor", { ticket: challenge.ticket, code });
  if (await dialog({ title, body: enrolmentSteps(challenge.enrolment), action: "Turn on", submit }))
    toast("You will be asked for a code when you log in.", "good");
}

async function removeFactor() {
  const submit = ({ code }) => api.post("/second-factor/remove", { code });
  const body = codeField("From your authenticator app");
  if (await dialog({ title: "Turn off the second factor", body, action: "Turn off", tone: "danger", submit }))
    toast("The second factor is off.", "good");
}
