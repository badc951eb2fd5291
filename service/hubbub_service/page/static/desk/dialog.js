// A dialog with a form. It stays open, with what was typed, while its request runs and if that fails.

import { byId, onSubmit, show } from "../shared/dom.js";
import { withCode } from "../shared/format.js";

/** `submit` gets the form's fields, and may throw. Returns the `form`, and `open(values)`. */
export function formDialog(id, submit) {
  const dialog = byId(id);
  const [form, button, problem] = ["form", "button.primary", ".problem"].map((each) =>
    dialog.querySelector(each),
  );
  onSubmit(form, async (fields) => {
    button.disabled = true;
    show(problem);
    try {
      await submit(fields);
      dialog.close();
    } catch (error) {
      show(problem, withCode(error.message));
    }
    button.disabled = false;
  });
  form.addEventListener("reset", () => dialog.close());

  function open(values = {}) {
    for (const [name, value] of Object.entries(values)) form.elements[name].value = value ?? "";
    show(problem);
    dialog.showModal();
  }
  return { form, open };
}
