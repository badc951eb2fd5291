// The reader's token, and the dialog that asks for one.

import { byId, onSubmit } from "../shared/dom.js";
import { recall, remember } from "../shared/storage.js";

const [dialog, form] = [byId("token-dialog"), byId("token-form")];
let token = recall("token") ?? "";
let question = null;

/** The token as UTF-8 with one character for each byte, which headers and `btoa` need. */
export const tokenBytes = () => String.fromCharCode(...new TextEncoder().encode(token));

/** Resolves to whether one was given. Requests that are refused together share one question. */
export function askForToken(reason) {
  question ??= new Promise((resolve) => {
    byId("token-reason").textContent = reason;
    dialog.returnValue = "";
    dialog.addEventListener(
      "close",
      () => {
        question = null;
        form.elements.token.value = "";
        resolve(dialog.returnValue === "given");
      },
      { once: true },
    );
    dialog.showModal();
  });
  return question;
}

export function forgetToken() {
  token = "";
  remember("token", "");
}

onSubmit(form, (fields) => {
  token = fields.token.trim();
  remember("token", token, { lasting: Boolean(fields.remember) });
  dialog.close("given");
});
form.addEventListener("reset", () => dialog.close());
