// Starts the story desk.

import { byId } from "../shared/dom.js";
import { setUpKeys } from "../shared/keys.js";
import { setUpTheme } from "../shared/theme.js";
import { setUpBlocklist } from "./blocklist.js";
import { setUpFilters } from "./filters.js";
import { setUpFreshness } from "./freshness.js";
import { setUpHealth } from "./health.js";
import { setUpList } from "./list.js";
import { refresh } from "./live.js";
import { go, linkTo, place } from "./place.js";
import { setUpReader } from "./reader.js";
import { setUpSnapshots } from "./snapshots.js";
import { setUpThreshold } from "./threshold.js";

setUpTheme(byId("theme"));
setUpFilters();
setUpFreshness();
setUpList();
setUpReader();
setUpSnapshots();
setUpThreshold();
setUpBlocklist();
setUpHealth();
setUpKeys({
  search: byId("filters").elements.q,
  list: byId("stories"),
  close: () => place.story && go(linkTo({ story: "" })),
});
refresh();
