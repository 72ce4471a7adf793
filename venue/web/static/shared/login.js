// The login screen: a password or single sign-on, and then a code if the user needs one.
import { codeField, enrolmentSteps } from "./account/code.js";
import { watchIdleness } from "./account/idle.js";
import { passwordBox, passwordChange } from "./account/password.js";
import { api, hasLogin, keepToken, logOut, takeWhyLoginEnded } from "./api.js";
import { empty, fill, h, setText } from "./dom.js";
import { field, input, submitting } from "./forms.js";

const RETRY_MS = 2000;
const STARTED = "venue.sign-on"; // its ticket binds a sign-on to the tab that started it

/** Shows the login screen in `root` unless this tab is logged in, and gives the answer of `GET /me`. */
export async function loggedIn(root, title) {
  const answer = takeProvidersAnswer();
  const screen = new LoginScreen(root, answer?.title ?? title); // a provider may send staff back to the desktop
  if (!hasLogin()) keepToken(await screen.token(answer));
  const me = await whoIsThis(root);
  watchIdleness(me);
  if (me.must_change_password) await screen.newPassword(me);
  return me;
}

async function whoIsThis(root) {
  for (;;) {
    try {
      return await api.get("/me");
    } catch (error) {
      fill(root, h("main.login", empty(error.message, "Trying again…")));
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
    }
  }
}

/** What a provider sent the browser back with, if anything. It is wiped from the address and the history. */
function takeProvidersAnswer() {
  const [query, started] = [new URLSearchParams(location.search), JSON.parse(sessionStorage.getItem(STARTED))];
  sessionStorage.removeItem(STARTED);
  if (!query.has("state")) return null;
  history.replaceState(null, "", location.pathname);
  return { ...started, state: query.get("state"), code: query.get("code"), iss: query.get("iss") };
}

class LoginScreen {
  #done;
  #name = "";

  constructor(root, title) {
    Object.assign(this, { root, title });
  }

  token(providersAnswer) {
    return new Promise((done) => {
      this.#done = done;
      if (providersAnswer) this.#finishSignOn(providersAnswer).catch((error) => this.#askWho(error.message));
      else this.#askWho(takeWhyLoginEnded());
    });
  }

  newPassword(me) {
    const { fields, submit } = passwordChange(me, "Temporary password");
    const leave = h("button.quiet", { onclick: logOut }, "Log out");
    const asked = [h("p", "Your password was reset. Choose one of your own."), fields];
    return new Promise((done) => this.#show(asked, leave, "", () => submit().then(done)));
  }

  #askWho(why) {
    const user = input("user", { required: true, autocomplete: "username", autocapitalize: "none", value: this.#name });
    const password = passwordBox("password", "current-password");
    const signOn = h("button", { hidden: true, onclick: () => startSignOn() }, "Use single sign-on");
    const error = this.#show([field("User", user), field("Password", password)], signOn, why, (typed) => {
      this.#name = typed.user;
      password.select();
      return this.#prove("/login", { user: typed.user, password: password.value });
    });
    const { title } = this;
    async function startSignOn() {
      if (!user.reportValidity()) return;
      signOn.disabled = true;
      try {
        const { url, ticket } = await api.post("/sign-on", { user: user.value.trim() });
        sessionStorage.setItem(STARTED, JSON.stringify({ ticket, title }));
        location.assign(url);
      } catch (refusal) {
        setText(error, refusal.message);
      }
      signOn.disabled = false;
    }
    api.get("/sign-on").then(({ offered }) => (signOn.hidden = !offered), console.warn);
  }

  async #finishSignOn({ ticket, state, code, iss }) {
    if (!ticket) throw new Error("That sign-on was not started in this tab. Start again.");
    if (!code) throw new Error("Your provider did not log you in.");
    fill(this.root, h("main.login", empty("Checking with your provider…")));
    await this.#prove("/sign-on/finish", { ticket, state, code, iss });
  }

  async #prove(path, proof) {
    try {
      this.#done((await api.post(path, proof)).token);
    } catch (error) {
      if (error.code !== "code_needed") throw error;
      this.#askForCode(error.body);
    }
  }

  #askForCode({ ticket, enrolment }) {
    const back = h("button.quiet", { onclick: () => this.#askWho() }, "Go back");
    const fields = enrolment
      ? [h("p", "Your login needs a second factor."), enrolmentSteps(enrolment)]
      : codeField(
          "From your authenticator app. If the phone is lost, ask your administrator or the venue to reset it.",
        );
    this.#show(fields, back, "", async ({ code }) => {
      this.root.querySelector("input").select();
      try {
        await this.#prove("/login/code", { ticket, code });
      } catch (error) {
        if (error.code !== "bad_login") throw error;
        this.#askWho(error.message);
      }
    });
  }

  /** Gives the line for errors. */
  #show(fields, otherButton, why, send) {
    const error = h("p.error", { role: "alert" }, why);
    const heading = h("div", h("h1.brand", "Block Venue"), h("p.muted", this.title));
    const form = h(
      "form.panel",
      heading,
      fields,
      error,
      h("button.primary", { type: "submit" }, "Log in"),
      otherButton,
    );
    submitting(form, error, send);
    fill(this.root, h("main.login", form));
    form.querySelector("input").focus();
    return error;
  }
}
