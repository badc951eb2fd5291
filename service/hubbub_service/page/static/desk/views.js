// The masthead's choices: the view and the stream.

import { byId, html, show } from "../shared/dom.js";
import { live, onUpdate } from "./live.js";
import { go, linkTo, NO_TIME, onNavigate, LIVE_ONLY, params } from "./params.js";
import { missedSince } from "./time/visit.js";

const TOOLS = { tune: "Tune", snapshots: "Snapshots" };
const ELEMENTS = { stories: "stories", catchup: "stories", tune: "tune", snapshots: "snapshots" };
const streams = byId("stream");

export const linkToView = (view, changes) => linkTo({ view, story: "", ...NO_TIME, ...changes });

const link = (name, href, isCurrent) => html("a", { href, "aria-current": isCurrent && "page" }, name);

function drawViews() {
  const isTool = params.view in TOOLS;
  show(
    byId("views"),
    link("Now", linkToView("stories"), params.view === "stories"),
    link(
      "Catch up",
      linkToView("catchup", { ...LIVE_ONLY, since: missedSince() ?? "" }),
      params.view === "catchup",
    ),
    link("Tools", linkToView("tune"), isTool),
  );
  show(
    byId("tools"),
    Object.entries(TOOLS).map(([view, name]) => link(name, linkToView(view), view === params.view)),
  );
  byId("tools").hidden = !isTool;
  for (const name of Object.values(ELEMENTS)) byId(`view-${name}`).hidden = name !== ELEMENTS[params.view];
}

function drawStreams() {
  const names = [...new Set([...live.streams, params.stream])];
  show(
    streams,
    names.map((name) => html("option", { value: name }, name)),
  );
  if (streams.value !== params.stream) streams.value = params.stream;
  streams.hidden = names.length < 2;
}

export function setUpViews() {
  streams.addEventListener("change", () => go(linkToView(params.view, { stream: streams.value })));
  onNavigate(drawViews);
  onUpdate(drawViews);
  onUpdate(drawStreams);
  drawViews();
}
