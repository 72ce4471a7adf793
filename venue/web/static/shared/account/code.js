// Asking for a second factor's code, and setting up the app that makes it.
import { dialog } from "../dialog.js";
import { h } from "../dom.js";
import { field, input } from "../forms.js";

export const codeField = (hint) =>
  field(
    "Code",
    input("code", { required: true, inputmode: "numeric", autocomplete: "one-time-code", maxlength: 16 }),
    hint,
  );

/** Gives what `send(proof)` gives. If the venue wants a code, it asks for one and sends again. */
export async function withCode(send) {
  try {
    return await send({});
  } catch (error) {
    if (error.code !== "code_needed") throw error;
  }
  let answer;
  const submit = async ({ code }) => (answer = await send({ code }));
  const body = codeField("From your authenticator app, and not one that you have used");
  if (await dialog({ title: "Confirm that it is you", body, action: "Continue", submit })) return answer;
  throw new Error("Nothing was done, since no code was given.");
}

export const enrolmentSteps = ({ qr, secret }) => [
  h("p.muted", "Scan this with an authenticator app, or type the key under it into the app."),
  h("img.qr", { src: qr, alt: "QR code of the key below" }),
  h("p.mono.secret", secret.match(/.{4}/g).join(" ")),
  codeField("The six digits that the app then shows"),
];
