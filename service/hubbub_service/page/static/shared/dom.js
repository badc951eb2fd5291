// Builds and updates elements. Strings only ever become text nodes and attribute values, never markup.

const SVG = "http://www.w3.org/2000/svg";

export const byId = (id) => document.getElementById(id);

/** `html("a.chip", { href }, "text")`. Attributes are optional; null and false are left out. */
export const html = (tag, ...contents) => build((name) => document.createElement(name), tag, contents);
export const svg = (tag, ...contents) => build((name) => document.createElementNS(SVG, name), tag, contents);

/** Users' text inside a line of ours: isolated, so that its direction cannot reorder the line. */
export const isolated = (text) => html("bdi", text);

/** A button for `onAction`. Its `data` reaches the handler. */
export function actionButton(tag, action, text, data = {}) {
  const attributes = Object.entries({ action, ...data }).map(([name, value]) => [`data-${name}`, value]);
  return html(tag, { type: "button", ...Object.fromEntries(attributes) }, text);
}

function build(create, tag, contents) {
  const [name, ...classes] = tag.split(".");
  const element = create(name);
  const attributes = contents[0]?.constructor === Object ? contents.shift() : {};
  for (const [attribute, value] of Object.entries(attributes)) {
    if (isPresent(value)) element.setAttribute(attribute, value);
  }
  if (classes.length) element.classList.add(...classes);
  element.append(...nodes(contents));
  return element;
}

const isPresent = (value) => value !== null && value !== undefined && value !== false;

function nodes(contents) {
  const present = contents.flat(Infinity).filter(isPresent);
  return present.map((each) => (each instanceof Node ? each : document.createTextNode(each)));
}

/**
 * Makes `parent` hold `contents`, changing only what differs, so that focus, selection and scrolling survive.
 * Elements with a `data-key` keep their identity when they move.
 */
export function show(parent, ...contents) {
  const focused = document.activeElement;
  reconcile(parent, nodes(contents));
  if (focused !== document.activeElement && focused?.isConnected) focused.focus({ preventScroll: true });
}

const keyOf = (node) => node?.dataset?.key;

function reconcile(parent, wanted) {
  const keyed = new Map([...parent.children].map((child) => [keyOf(child), child]));
  wanted.forEach((fresh, index) => {
    const here = parent.childNodes[index] ?? null;
    const key = keyOf(fresh);
    const old = key ? keyed.get(key) : !keyOf(here) && here;
    keyed.delete(key);
    const node = old?.nodeName === fresh.nodeName ? update(old, fresh) : fresh;
    if (node !== here) parent.insertBefore(node, here);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function update(old, fresh) {
  if (old.isEqualNode(fresh)) return old;
  if (old.nodeType === Node.TEXT_NODE) return Object.assign(old, { data: fresh.data });
  // Whether it is open is the reader's choice.
  if (old.nodeName === "DETAILS") fresh.open = old.open;
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  reconcile(old, [...fresh.childNodes]);
  return old;
}

/** Handles clicks on every element with this `data-action`, now and later. The handler gets its dataset. */
export function onAction(action, handle) {
  document.addEventListener("click", (event) => {
    const source = event.target.closest(`[data-action="${action}"]`);
    if (source) handle({ ...source.dataset });
  });
}

export function onSubmit(form, handle) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    handle(Object.fromEntries(new FormData(form)));
  });
}
