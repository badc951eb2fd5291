"""Drives the compiled core, and moves its threshold: on request, under overload, and automatically."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hubbub.graphs.checks import positive, whole_number
from hubbub.graphs.dyndens._core import Core
from hubbub.graphs.dyndens.density import Density, Measure
from hubbub_schemas.errors import HubbubError, NewerFormatError

if TYPE_CHECKING:
    from hubbub.graphs.dyndens._core import Integers, Listed

Reason: TypeAlias = Literal["operator", "overload", "recovered", "auto"]
# The sets that appeared, and those that vanished.
SetChanges: TypeAlias = "tuple[list[Listed], list[Listed]]"

STATE_VERSION = 1
# Under overload the threshold is the requested one times a power of this.
STEP = 1.1
# A failed try at a lower threshold costs about as much as a rebuild, so this share of the edges must change
# between tries.
RETRY_SHARE = 1 / 8
_MAX_SETS = 10**9
_LOWEST, _HIGHEST = 1e-60, 1e60


class TooManySubgraphsError(HubbubError):
    """A change was refused, and nothing altered, because the dense sets would pass their cap."""

    def __init__(self, cap: int, threshold: float) -> None:
        super().__init__(
            f"More than {cap:,} sets would be dense at threshold {threshold:g}. "
            "Raise the threshold or the cap on subgraphs, or lower the maximum size."
        )


@dataclass(frozen=True)
class Pruning:
    """Ways to save work. None of them changes a result."""

    iteration_bound: bool = True
    max_explore: bool = True
    degree_prioritize: bool = True
    rescan: bool = True  # finish a costly batch in one pass over the index, not edge by edge


class Tracker:
    """The output-dense sets of a graph with numbered nodes and weights in units of 1 / `scale`.

    If more than `max_sets` would be dense the threshold rises, or with `strict` the change is refused.
    The same calls give the same results, with or without a `dump` and `restore` between them.
    """

    def __init__(
        self,
        threshold: float,
        max_size: int = 4,
        density: Density = "avg_weight",
        *,
        scale: int | Fraction = 1000,
        delta_it: float = 0.01,
        max_sets: int = 200_000,
        strict: bool = False,
        pruning: Pruning | None = None,
    ) -> None:
        self.measure = Measure(density, max_size, delta_it, scale)
        self.max_sets = whole_number("max_subgraphs", max_sets, 1, _MAX_SETS)
        self.strict = strict
        self.threshold = self.requested = _checked(threshold)
        self.auto: tuple[int, int] | None = None
        self.reason: Reason = "operator"
        self._bounds = self.measure.bounds(self.threshold)
        self.core = Core(self._bounds, self.max_sets, **asdict(pruning or Pruning()))
        # Edge updates since the threshold last failed to go where it should; None if it has not failed.
        self._since_failure: int | None = None

    def density(self, score: int, size: int) -> float:
        return score / self.measure.divisors[size]

    def padding(self, score: int, size: int) -> int:
        """How many unrelated nodes an output-dense set could take and stay so."""
        return bisect_right(self._bounds.output, score) - 1 - size

    def set_weights(self, us: "Integers", vs: "Integers", weights: "Integers") -> SetChanges:
        """Gives edges new weights, all at once. Zero removes an edge, and the last of repeats counts."""
        if not self.core.set_weights(us, vs, weights):
            self._raise_to_fit(us, vs, weights)
        elif self._since_failure is not None:
            self._since_failure += len(us)
        if self.auto or self._since_failure is not None:
            self._adjust_threshold(updates_before_retry=self.core.edge_count * RETRY_SHARE)
        return self.core.take_changes()

    def set_threshold(self, value: float) -> SetChanges:
        """Also ends the automatic mode."""
        value = _checked(value)
        fits = self._move(value)
        if not fits and self.strict:
            raise TooManySubgraphsError(self.max_sets, value)
        self.requested, self.auto, self._since_failure = value, None, None
        self.reason = "operator" if fits else "overload"
        if not fits:
            self._bisect_down(too_low=0, fitting=self._steps_to(self.threshold))
        return self.core.take_changes()

    def set_auto(self, min_count: int, max_count: int) -> SetChanges:
        """Keeps the number of output-dense sets within these bounds; where ties forbid that, below them."""
        min_count = whole_number("The least number of subgraphs", min_count, 0, _MAX_SETS - 1)
        max_count = whole_number("The greatest number of subgraphs", max_count, min_count + 1, _MAX_SETS)
        self.auto, self._since_failure, self.reason = (min_count, max_count), None, "auto"
        self.requested = self.threshold
        return self.review()

    def review(self) -> SetChanges:
        """Tries now to lower a threshold that is held too high, if any weight was set since the last try."""
        self._adjust_threshold(updates_before_retry=0)
        return self.core.take_changes()

    def dump(self) -> dict[str, Any]:
        """All that does not follow from the graph and the constructor's arguments, as JSON values."""
        return {
            "version": STATE_VERSION,
            "threshold": self.threshold,
            "requested": self.requested,
            "auto": list(self.auto) if self.auto else None,
            "reason": self.reason,
            "since_failure": self._since_failure,
        }

    def restore(
        self, state: Mapping[str, Any] | None, us: "Integers", vs: "Integers", weights: "Integers"
    ) -> None:
        """Loads a graph, and what `dump` gave if anything, into a new tracker. No changes are reported."""
        if state is not None:
            if state["version"] > STATE_VERSION:
                raise NewerFormatError("The threshold's state", state["version"], STATE_VERSION)
            self._move(_checked(state["threshold"]))
            self.requested = _checked(state["requested"])
            self.auto = (state["auto"][0], state["auto"][1]) if state["auto"] else None
            self.reason, self._since_failure = state["reason"], state["since_failure"]
        if not self.core.set_weights(us, vs, weights):
            self._raise_to_fit(us, vs, weights)
        self.core.forget_changes()

    def _move(self, threshold: float) -> bool:
        """False, with nothing changed, if the sets would not fit. A rise always succeeds."""
        bounds = self.measure.bounds(threshold)
        fits = self.core.set_bounds(bounds)
        if fits:
            self.threshold, self._bounds = threshold, bounds
        return fits

    def _after_steps(self, steps: int) -> float:
        return _rounded(self.requested * STEP**steps) if steps else self.requested

    def _steps_to(self, threshold: float) -> int:
        """The fewest steps that reach it."""
        steps = max(0, math.floor(math.log(threshold / self.requested, STEP)) - 1)
        while self._after_steps(steps) < threshold:
            steps += 1
        return steps

    def _raise_to_fit(self, us: "Integers", vs: "Integers", weights: "Integers") -> None:
        """Applies a batch that overflowed, at the lowest step that takes it. Strides double on the way up."""
        if self.strict and not self.auto:
            raise TooManySubgraphsError(self.max_sets, self.threshold)
        too_low, stride = self._steps_to(self.threshold), 1
        while not (
            self._move(self._after_steps(too_low + stride)) and self.core.set_weights(us, vs, weights)
        ):
            too_low += stride
            stride *= 2
        self._bisect_down(too_low, too_low + stride)
        self.reason = "overload"
        if self.auto:
            self.requested = self.threshold

    def _bisect_down(self, too_low: int, fitting: int) -> None:
        """Bisects for the lowest step that fits."""
        while fitting - too_low > 1:
            middle = (too_low + fitting) // 2
            if self._move(self._after_steps(middle)):
                fitting = middle
            else:
                too_low = middle
        if self.threshold != self._after_steps(fitting):
            self._move(self._after_steps(fitting))
        self._since_failure = 0

    def _adjust_threshold(self, updates_before_retry: float) -> None:
        may_lower = self._since_failure is None or self._since_failure > updates_before_retry
        if self.auto:
            min_count, max_count = self.auto
            if self.core.output_count > max_count or (self.core.output_count < min_count and may_lower):
                self._keep_between(min_count, max_count)
        elif self.threshold > self.requested and may_lower:
            self._recover()

    def _recover(self) -> None:
        steps = self._steps_to(self.threshold) - 1
        self._since_failure = 0
        # While the overload lasts, this first try is the only one.
        if not self._move(self._after_steps(steps)):
            return
        if steps == 0 or self._move(self.requested):
            self.reason, self._since_failure = "recovered", None
        else:
            self._bisect_down(too_low=0, fitting=steps)

    def _keep_between(self, min_count: int, max_count: int) -> None:
        start, count = self.threshold, self.core.output_count
        self._lower_until(min_count)
        if self.core.output_count > max_count or count < self.core.output_count < min_count:
            self._move(max(self.threshold, _threshold_for_count(self._densities(), min_count, max_count)))
        if self.core.output_count == count:
            self._move(start)
        else:
            self.requested, self.reason = self.threshold, "auto"
        self._since_failure = 0 if self.core.output_count < min_count else None

    def _lower_until(self, min_count: int) -> None:
        """Strides grow while the sets fit, and shrink once they do not."""
        floor = 1 / self.measure.divisors[-1]
        stride, overflowed = STEP, False
        while self.core.output_count < min_count and self.threshold > floor and stride > 1.01:
            overflowed |= not self._move(max(floor, _rounded(self.threshold / stride)))
            stride = math.sqrt(stride) if overflowed else stride * stride

    def _densities(self) -> NDArray[np.float64]:
        """Of the output-dense sets, highest first."""
        sizes = range(2, self.measure.max_size + 1)
        return np.sort(np.concatenate([self.core.scores(n) / self.measure.divisors[n] for n in sizes]))[::-1]


def _threshold_for_count(densities: NDArray[np.float64], min_count: int, max_count: int) -> float:
    """A threshold that leaves a count as near the middle of the bounds as ties allow, never above them."""
    levels = np.concatenate([[densities[0] * STEP], densities, [densities[-1] / STEP]])
    counts = np.flatnonzero(levels[:-1] > levels[1:] * (1 + 1e-12))
    counts = counts[counts <= max_count]
    count = counts[np.argmin(np.abs(counts - (min_count + max_count) / 2))]
    above, below = float(levels[count]), float(levels[count + 1])
    middle = (above + below) / 2
    return _rounded(middle) if below < _rounded(middle) < above else middle


def _rounded(threshold: float) -> float:
    """Four digits read well, and hide the last-bit differences between maths libraries."""
    return float(f"{threshold:.4g}")


def _checked(threshold: float) -> float:
    # Beyond these, integer weights cannot tell thresholds apart, and steps between them could overflow.
    return min(max(positive("threshold", threshold), _LOWEST), _HIGHEST)
