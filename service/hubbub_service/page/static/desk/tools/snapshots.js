// Runs a snapshot and shows what it found.

import { byId, html, onSubmit, show } from "../../shared/dom.js";
import { fullTime, number, withCode } from "../../shared/format.js";
import { get } from "../api.js";
import { KINDS } from "./kinds.js";
import { live, onUpdate } from "../live.js";
import { linkTo, onNavigate, params } from "../params.js";

const CARD_PADDING = 42;
const [form, note, results] = [byId("snapshot-form"), byId("snapshot-note"), byId("snapshot-result")];
let [request, found, shownFor] = [null, null, null];

function field({ label, options, ...attributes }) {
  const choices = options && Object.entries(options).map(([value, name]) => html("option", { value }, name));
  return html(
    "label",
    label,
    choices
      ? html("select", attributes, choices)
      : html("input", { type: "number", required: "", ...attributes }),
  );
}

function draw() {
  if (params.view !== "snapshots") return;
  const narrow = parseFloat(getComputedStyle(results).gridTemplateColumns) - CARD_PADDING;
  show(
    results,
    found && KINDS[params.snapshot].draw(found, { narrow, wide: results.clientWidth - CARD_PADDING }),
  );
}

function describeSearch({ reason, time, seconds, complete }) {
  if (reason) return withCode(reason);
  const cut = complete ? "" : " Time ran out, so this is the best found so far.";
  return `The graph of ${fullTime(time)}, searched in ${number(seconds)} s.${cut} ${KINDS[params.snapshot].caution ?? ""}`;
}

async function run() {
  request?.abort();
  const { signal } = (request = new AbortController());
  show(note, "Searching…");
  results.ariaBusy = "true";
  const query = Object.fromEntries(new FormData(form));
  const answer = await get(`snapshots/${params.snapshot}`, query, signal).catch((error) => ({ error }));
  if (signal.aborted) return;
  results.ariaBusy = "false";
  found = answer.error ? null : { ...answer, query };
  show(note, found ? describeSearch(found) : withCode(answer.error.message));
  draw();
}

/** Runs the chosen snapshot once it is in view, and keeps its result while the reader looks elsewhere. */
function runIfInView() {
  show(
    byId("snapshot-kinds"),
    Object.entries(KINDS).map(([snapshot, { title, purpose }]) =>
      html(
        "a.card",
        { href: linkTo({ snapshot }), "aria-current": snapshot === params.snapshot && "true" },
        html("strong", title),
        html("span.note", purpose),
      ),
    ),
  );
  const wanted = `${params.stream} ${params.snapshot}`;
  if (params.view !== "snapshots" || !live.status || wanted === shownFor) return;
  [shownFor, found] = [wanted, null];
  form.replaceChildren(...KINDS[params.snapshot].fields.map(field), html("button.primary", "Run"));
  draw();
  run();
}

export function setUpSnapshots() {
  onSubmit(form, run);
  onUpdate(runIfInView);
  onNavigate(runIfInView);
  addEventListener("resize", () => shownFor === `${params.stream} ${params.snapshot}` && draw());
}
