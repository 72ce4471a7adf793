// Choosing a new password.
import { api } from "../api.js";
import { field, input } from "../forms.js";

export const passwordBox = (name, autocomplete, more) =>
  input(name, { required: true, type: "password", autocomplete, ...more });

/** Gives the fields, and what sends them. It reads them itself, since a password must not be trimmed. */
export function passwordChange(me, oldLabel) {
  const least = me.least_password_length;
  const old = passwordBox("old", "current-password");
  const [chosen, again] = [
    passwordBox("new", "new-password", { minlength: least }),
    passwordBox("again", "new-password"),
  ];
  return {
    fields: [
      field(oldLabel, old),
      field("New password", chosen, `At least ${least} characters. Your other logins will end.`),
      field("The new one again", again),
    ],
    async submit() {
      if (chosen.value !== again.value) throw new Error("The two new passwords differ.");
      await api.post("/password", { old: old.value, new: chosen.value });
    },
  };
}
