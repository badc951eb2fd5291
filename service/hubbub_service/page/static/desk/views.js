// The masthead's choices: the view and the stream.

import { byId, html, show } from "../shared/dom.js";
import { live, mayEdit, onUpdate } from "./live.js";
import { go, linkTo, NO_TIME, onNavigate, LIVE_ONLY, params } from "./params.js";
import { missedSince } from "./time/visit.js";

const TOOLS = { tune: "Tune", snapshots: "Snapshots", log: "Log" };
const FOR_EDITORS = ["watches", "log"];
const streams = byId("stream");

export const linkToView = (view, changes) => linkTo({ view, story: "", ...NO_TIME, ...changes });

const link = (name, href, isCurrent) => html("a", { href, "aria-current": isCurrent && "page" }, name);

const isOffered = (view) => !FOR_EDITORS.includes(view) || mayEdit() || view === params.view;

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
    isOffered("watches") && link("Watches", linkToView("watches"), params.view === "watches"),
    link("Tools", linkToView("tune"), isTool),
  );
  show(
    byId("tools"),
    Object.entries(TOOLS)
      .filter(([view]) => isOffered(view))
      .map(([view, name]) => link(name, linkToView(view), view === params.view)),
  );
  byId("tools").hidden = !isTool;
  const shownId = `view-${params.view === "catchup" ? "stories" : params.view}`;
  for (const main of document.querySelectorAll("main")) main.hidden = main.id !== shownId;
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
