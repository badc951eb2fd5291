"""Stream time, which no single post can move, and the two slowed clocks that follow it."""

from dataclasses import dataclass, field

from hubbub.stories import rules

VOTES = 5
# A post this near its receipt is live.
LIVE_SECONDS = 300.0


@dataclass(slots=True)
class Clock:
    """`now` is the median of the last five posts' times, and once five have come it never goes back.

    `memory` ages the counts and `pace` the ranking. Between two posts they advance by no more than a few
    seconds, until the silence grows long: so a sparse stream is remembered and ranked by its posts, and a
    busy one by its minutes.
    """

    now: float = 0.0
    memory: float = 0.0
    pace: float = 0.0
    silence: float = 0.0
    settled: bool = False
    votes: list[float] = field(default_factory=list)
    lags: list[float] = field(default_factory=list)

    @property
    def time(self) -> float | None:
        return self.now if self.votes else None

    @property
    def is_live(self) -> bool:
        return 2 * sum(lag < LIVE_SECONDS for lag in self.lags) > len(self.lags)

    def vote(self, time: float, received: float) -> None:
        """A post arrives. Its `time` is not past its receipt."""
        votes = self.votes
        votes.append(time)
        self.lags.append(received - time)
        if self.settled:
            del votes[0], self.lags[0]
            if (agreed := sorted(votes)[VOTES // 2]) > self.now:
                self.leap(agreed)
        else:
            self.now, self.settled = sorted(votes)[(len(votes) - 1) // 2], len(votes) == VOTES
        self.silence = 0.0

    def idle(self, elapsed: float, now: float) -> None:
        if self.votes and (time := min(now, self.now + elapsed)) > self.now:
            self.leap(time)

    def leap(self, time: float) -> None:
        """Moves on to a later time."""
        step, before = time - self.now, self.silence
        self.now, self.silence = time, before + step
        if self.silence <= rules.PACE_PER_POST:  # as nearly always in a busy stream
            self.memory += step
            self.pace += step
        else:
            self.memory += _felt(self.silence, rules.MEMORY_PER_POST) - _felt(before, rules.MEMORY_PER_POST)
            self.pace += _felt(self.silence, rules.PACE_PER_POST) - _felt(before, rules.PACE_PER_POST)


def _felt(silence: float, most: float) -> float:
    return min(silence, most) + max(0.0, silence - rules.PATIENCE)
