// Light or dark: the system's choice, until the reader makes another.

import { recall, remember } from "./storage.js";

export function setUpTheme(button) {
  const root = document.documentElement;
  const system = () => (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  root.dataset.theme = recall("theme") ?? "";
  button.addEventListener("click", () => {
    const wanted = (root.dataset.theme || system()) === "dark" ? "light" : "dark";
    root.dataset.theme = wanted === system() ? "" : wanted;
    remember("theme", root.dataset.theme, { lasting: true });
  });
}
