// The operator's figures: rate, lag, the source and the stories.

import { actionButton, byId, html, isolated, onAction, show } from "../../shared/dom.js";
import { counted, duration, number, withCode } from "../../shared/format.js";
import { barChart } from "../../shared/volume.js";
import { live, mayEdit, onUpdate, postRates, refresh } from "../live.js";
import { askForToken, forgetToken, tokenBytes } from "../token.js";

const RATE_BARS = 40;

const tile = (name, value, ...details) =>
  html("div.card", html("dt", name), html("dd.value", value), html("dd.note", details));

function rateTile({ posts }) {
  const rates = postRates();
  const recent = rates.slice(-5);
  const mean = recent.reduce((sum, rate) => sum + rate, 0) / recent.length;
  const bars = [...new Array(RATE_BARS).fill(0), ...rates].slice(-RATE_BARS);
  return tile(
    "Rate",
    recent.length ? `${number(mean)} posts/s` : "…",
    `${counted(posts, "post")} in all`,
    barChart(bars, "The rate since this page opened"),
  );
}

function sourceTile(source) {
  if (!source) return tile("Source", "None", "Posts are sent to it by other programs.");
  const progress =
    source.progress !== null && source.state === "running" && ` ${Math.round(100 * source.progress)}% read.`;
  return tile(
    "Source",
    source.state[0].toUpperCase() + source.state.slice(1),
    withCode(source.detail || source.name),
    progress,
    source.rejected > 0 && ` ${number(source.rejected)} rejected.`,
    source.reconnects > 0 && ` ${counted(source.reconnects, "reconnection")}.`,
  );
}

function accessTile() {
  const hasToken = tokenBytes() !== "";
  if (!live.access || (mayEdit() && !hasToken)) return null;
  return tile(
    "Access",
    mayEdit() ? "Can edit" : "Read only",
    hasToken && ["As ", isolated(live.access.name), "."],
    html(
      "div.buttons",
      !mayEdit() && actionButton("button", "change-token", "Enter a token"),
      hasToken && actionButton("button", "forget-token", "Forget it"),
    ),
  );
}

function draw() {
  const { status } = live;
  const { active = 0, fading = 0 } = status?.stories ?? {};
  show(
    byId("health"),
    status && [
      rateTile(status),
      tile(
        "Lag",
        status.lag_seconds < 1 ? "Under 1 s" : duration(status.lag_seconds),
        `${counted(status.lag_records, "record")} waiting.`,
        status.late > 0 && ` ${counted(status.late, "post")} came too late to count.`,
        status.lost_records > 0 && ` The log dropped ${counted(status.lost_records, "record")} too soon.`,
      ),
      status.sources.length ? status.sources.map(sourceTile) : sourceTile(null),
      tile(
        "Stories",
        `${number(active)} active`,
        `${number(fading)} fading, from ${counted(status.entities, "entity", "entities")} with ${counted(status.edges, "link")}.`,
      ),
      accessTile(),
    ],
  );
}

export function setUpHealth() {
  onUpdate(draw);
  onAction("change-token", async () => {
    if (await askForToken("Editing needs an editor's token, or this server's admin token.")) refresh();
  });
  onAction("forget-token", () => {
    forgetToken();
    refresh();
  });
}
