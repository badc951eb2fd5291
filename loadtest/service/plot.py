"""Draws each form's latency against the rate of posts."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from loadtest.service.scenarios import TARGET_SECONDS, Step


def plot(steps_by_form: dict[str, list[Step]], path: Path) -> None:
    figure = Figure(figsize=(8, 3), dpi=110, layout="constrained")
    for axes, (name, target) in zip(figure.subplots(1, 2), TARGET_SECONDS.items(), strict=True):
        for form, steps in steps_by_form.items():
            rates, p99s = zip(*sorted((step.rate, step.p99[name] * 1e3) for step in steps), strict=True)
            axes.plot(rates, p99s, "o-", label=form)
        axes.axhline(target * 1e3, color="grey", linestyle=":", label="target")
        axes.set(title=name, xlabel="posts a second", ylabel="p99, ms", yscale="log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.yaxis.set_minor_formatter("")
    axes.legend(frameon=False)
    figure.savefig(path)
