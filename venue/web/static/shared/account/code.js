// Asking for a second factor's code, and setting up the app that makes it.
import { h } from "../dom.js";
import { field, input } from "../forms.js";

export const codeField = (hint) =>
  field(
    "Code",
    input("code", { required: true, inputmode: "numeric", autocomplete: "one-time-code", maxlength: 16 }),
    hint,
  );

export const enrolmentSteps = ({ qr, secret }) => [
  h("p.muted", "Scan this with an authenticator app, or type the key under it into the app."),
  h("img.qr", { src: qr, alt: "QR code of the key below" }),
  h("p.mono.secret", secret.match(/.{4}/g).join(" ")),
  codeField("The six digits that the app then shows"),
];
