// Blocks and unblocks entities and authors.

import { byId, html, isolated, onAction, onSubmit, show } from "../../shared/dom.js";
import { get, put } from "../api.js";
import { live, onUpdate, refresh } from "../live.js";
import { params } from "../params.js";
import { toast, whenApplied } from "../toast.js";

const TITLES = { entities: "Entities", authors: "Authors" };
// The list is replaced whole. So changes go one at a time, each on top of those not yet applied.
const unapplied = new Map();
let queue = Promise.resolve();

export function blockButton(kind, name, text) {
  const label = `Block ${kind === "authors" ? "author " : ""}${name}`;
  const data = { "data-action": "block", "data-kind": kind, "data-name": name };
  return html("button.quiet.block", { type: "button", title: label, "aria-label": label, ...data }, text);
}

async function send(change) {
  const { stream, kind, name, isBlocked } = change;
  const changes = [...(unapplied.get(stream) ?? []), change];
  const list = await get("blocklist", { stream });
  for (const each of changes) {
    list[each.kind] = list[each.kind]
      .filter((other) => other !== each.name)
      .concat(each.isBlocked ? [each.name] : []);
  }
  const isApplied = await put("blocklist", list, { stream });
  unapplied.set(stream, isApplied ? [] : changes);
  toast([isBlocked ? "Blocked " : "Unblocked ", isolated(name), whenApplied(isApplied)], () =>
    setBlocked({ kind, name, stream }, !isBlocked),
  );
  refresh();
}

function setBlocked({ kind, name, stream = params.stream }, isBlocked) {
  queue = queue.then(() => send({ stream, kind, name, isBlocked })).catch((error) => toast(error.message));
}

function entry(kind, name) {
  const data = { "data-action": "unblock", "data-kind": kind, "data-name": name };
  return html(
    "li",
    { "data-key": name },
    isolated(name),
    html("button.quiet", { type: "button", "aria-label": `Unblock ${name}`, ...data }, "Unblock"),
  );
}

function draw() {
  show(
    byId("blocklist"),
    Object.entries(TITLES).map(([kind, title]) => {
      const names = live.status?.blocklist[kind] ?? [];
      return [
        html("h3", title),
        names.length
          ? html(
              "ul.blocked",
              names.map((name) => entry(kind, name)),
            )
          : html("p.note", "None."),
      ];
    }),
  );
}

export function setUpBlocklist() {
  const form = byId("block-form");
  onAction("block", (target) => setBlocked(target, true));
  onAction("unblock", (target) => setBlocked(target, false));
  onSubmit(form, ({ kind, name }) => {
    if (name.trim()) setBlocked({ kind, name: name.trim() }, true);
    form.elements.name.value = "";
  });
  onUpdate(draw);
}
