"""Loads Hubbub on loopback and prints the figures of docs/performance.md. Run it on an idle machine."""

import argparse
import resource
from pathlib import Path

from loadtest.growth import ROUNDS
from loadtest.service.forms import FORMS, TARGET_RATES
from loadtest.service.generator import WARM_UP_SECONDS
from loadtest.service.plot import plot
from loadtest.service.scenarios import SCENARIOS, Plan

OPEN_FILES = 8_192

parser = argparse.ArgumentParser(prog="python -m loadtest.service", description=__doc__)
parser.add_argument("--form", nargs="+", choices=FORMS, default=list(FORMS))
parser.add_argument("--scenario", nargs="+", choices=SCENARIOS, default=list(SCENARIOS))
parser.add_argument("--seconds", type=float, default=60, help="length of each run (default: 60)")
parser.add_argument("--rate", type=int, help="posts a second (default: 8000 embedded, 10000 in the cluster)")
parser.add_argument("--warm-up", type=float, default=WARM_UP_SECONDS, help="seconds left out (default: 5)")
parser.add_argument("--rounds", type=int, default=ROUNDS, help="firehoses for `growth` (default: 10)")
parser.add_argument("--plot", type=Path, help="image file for the steps of `ceiling`")
options = parser.parse_args()

soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(OPEN_FILES, hard)), hard))
steps = {form: [] for form in options.form}
for form in options.form:
    for name in options.scenario:
        print(f"{form}, {name}: {SCENARIOS[name].__doc__}", flush=True)
        rate = options.rate or TARGET_RATES[form]
        SCENARIOS[name](
            Plan(FORMS[form], options.seconds, rate, options.rounds, steps[form], options.warm_up)
        )
if options.plot and "ceiling" in options.scenario:
    plot(steps, options.plot)
