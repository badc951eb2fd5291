// Keyboard shortcuts for a list of stories beside an open one.

export function setUpKeys({ search, list, close }) {
  const step = (by) => {
    const links = [...list.querySelectorAll("a.row")];
    const focused = links.indexOf(document.activeElement);
    const from = focused < 0 ? links.findIndex((link) => link.ariaCurrent) - by : focused;
    links[Math.max(0, from + by)]?.focus();
  };
  const actions = { "/": () => search.focus(), j: () => step(1), k: () => step(-1), Escape: close };
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.matches("input:not([type=radio], [type=range]), select, dialog *");
    const isChord = event.ctrlKey || event.metaKey || event.altKey;
    if (isTyping || isChord || !Object.hasOwn(actions, event.key) || list.closest("main").hidden) return;
    event.preventDefault();
    actions[event.key]();
  });
}
