// The controls that choose what is in view: the view itself, the stream, the search and the stories' state.

import { byId, html, onSubmit, show } from "../shared/dom.js";
import { live, onUpdate } from "./live.js";
import { go, linkTo, onMove, place } from "./place.js";

const VIEWS = { stories: "Stories", snapshots: "Snapshots", tune: "Tune" };
const TYPING_MS = 200;
const [form, streams] = [byId("filters"), byId("stream")];

function drawPlace() {
  show(
    byId("views"),
    Object.entries(VIEWS).map(([view, name]) =>
      html("a", { href: linkTo({ view, story: "" }), "aria-current": view === place.view && "page" }, name),
    ),
  );
  for (const view of Object.keys(VIEWS)) byId(`view-${view}`).hidden = view !== place.view;
  if (form.elements.q.value.trim() !== place.q) form.elements.q.value = place.q;
  form.elements.state.value = place.state;
}

function drawStreams() {
  const names = [...new Set([...live.streams, place.stream])];
  show(
    streams,
    names.map((name) => html("option", { value: name }, name)),
  );
  if (streams.value !== place.stream) streams.value = place.stream;
  streams.hidden = names.length < 2;
}

export function setUpFilters() {
  let typing;
  const search = () =>
    go(linkTo({ q: form.elements.q.value.trim(), state: form.elements.state.value }), { replace: true });
  form.addEventListener("input", (event) => {
    clearTimeout(typing);
    typing = setTimeout(search, event.target.name === "q" ? TYPING_MS : 0);
  });
  onSubmit(form, search);
  streams.addEventListener("change", () => go(linkTo({ stream: streams.value, story: "" })));
  onMove(drawPlace);
  onUpdate(drawStreams);
  drawPlace();
}
