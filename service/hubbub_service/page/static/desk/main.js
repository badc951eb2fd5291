// Starts the story desk.

import { byId } from "../shared/dom.js";
import { setUpKeys } from "../shared/keys.js";
import { setUpTheme } from "../shared/theme.js";
import { setUpCorrections } from "./editing/corrections.js";
import { setUpLog } from "./editing/log.js";
import { setUpMerge } from "./editing/merge.js";
import { setUpFreshness } from "./freshness.js";
import { setUpFilters } from "./list/filters.js";
import { setUpList } from "./list/list.js";
import { refresh } from "./live.js";
import { go, linkTo, params } from "./params.js";
import { openStory, setUpReader } from "./story/reader.js";
import { setUpAxis } from "./time/axis.js";
import { setUpSpanChoices } from "./time/choices.js";
import { setUpVisits } from "./time/visit.js";
import { setUpBlocklist } from "./tools/blocklist.js";
import { setUpHealth } from "./tools/health.js";
import { setUpSnapshots } from "./tools/snapshots.js";
import { setUpThreshold } from "./tools/threshold.js";
import { setUpViews } from "./views.js";
import { setUpWatches } from "./watches/watches.js";

// Listeners run in the order in which they are set up, so each part comes after those whose state it reads.
setUpTheme(byId("theme"));
setUpVisits();
setUpViews();
setUpFilters();
setUpSpanChoices();
setUpAxis();
setUpFreshness();
setUpList();
setUpReader();
setUpCorrections(openStory);
setUpMerge(openStory);
setUpLog();
setUpWatches();
setUpSnapshots();
setUpThreshold();
setUpBlocklist();
setUpHealth();
setUpKeys({
  search: byId("filters").elements.q,
  list: byId("list-pane"),
  close: () => params.story && go(linkTo({ story: "" })),
});
refresh();
