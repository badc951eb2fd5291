"""Stream time, which no single post can move, and the two slowed clocks that follow it."""

from dataclasses import dataclass, field

from hubbub.stories import rules

VOTES = 5
# A post this near its receipt is live.
LIVE_SECONDS = 300.0


@dataclass(slots=True)
class Clock:
    """`time` is the median of the last five posts' times, and once five have come it never goes back.

    `memory` ages the counts and `pace` the ranking. Between two posts they advance by no more than a few
    seconds, until the silence grows long: so a sparse stream is remembered and ranked by its posts, and a
    busy one by its minutes.
    """

    time: float | None = None
    memory: float = 0.0
    pace: float = 0.0
    silence: float = 0.0
    votes: list[float] = field(default_factory=list)
    lags: list[float] = field(default_factory=list)
    received: float = 0.0

    @property
    def now(self) -> float:
        return self.time or 0.0

    @property
    def settled(self) -> bool:
        return len(self.votes) == VOTES

    @property
    def is_live(self) -> bool:
        return 2 * sum(lag < LIVE_SECONDS for lag in self.lags) > len(self.lags)

    def vote(self, time: float, received: float) -> None:
        """A post arrives. Its `time` is not past its receipt."""
        votes, settled = self.votes, self.settled
        votes.append(time)
        self.lags.append(received - time)
        self.received = received
        if settled:
            del votes[0], self.lags[0]
        agreed = sorted(votes)[(len(votes) - 1) // 2]
        if not settled:
            self.time = agreed
        elif agreed > self.now:
            self._advance(agreed - self.now)
            self.time = agreed
        self.silence = 0.0

    def leap(self, time: float) -> None:
        """Enough posts agree that this much time has passed."""
        self._advance(time - self.now)
        self.time = time

    def idle(self, elapsed: float, now: float) -> None:
        if self.time is not None and (step := min(elapsed, now - self.time)) > 0:
            self._advance(step)
            self.time = min(now, self.time + step)

    def _advance(self, step: float) -> None:
        before, self.silence = self.silence, self.silence + step
        self.memory += _felt(self.silence, rules.MEMORY_PER_POST) - _felt(before, rules.MEMORY_PER_POST)
        self.pace += _felt(self.silence, rules.PACE_PER_POST) - _felt(before, rules.PACE_PER_POST)


def _felt(silence: float, most: float) -> float:
    return min(silence, most) + max(0.0, silence - rules.PATIENCE)
