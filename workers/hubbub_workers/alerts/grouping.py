"""Decides whether a story is sent at once or gathered with others, and until when. Times are milliseconds."""

import secrets
from dataclasses import dataclass, field

from hubbub_schemas.alerts import Reason
from hubbub_workers.archive.batch import milliseconds

HOUR = 3_600_000
# Stories that are gathered are sent once none has come for QUIET, or after MAX_GATHERING in all.
QUIET, MAX_GATHERING = 10_000, 900_000


@dataclass
class PlannedAlert:
    reason: Reason
    created_at: int
    due: int
    started_at: int | None = None
    id: str = field(default_factory=lambda: f"msg_{secrets.token_hex(12)}")


@dataclass
class Grouping:
    """Plans one watch's alerts. `recent` has those that still wait, and those started in the last hour."""

    digest: float | None
    first_period_start: int
    cap: int
    recent: list[PlannedAlert]

    def alert_for(self, now: int, *, is_late: bool) -> PlannedAlert:
        """The alert, new or changed, for a story that has just come among the watch's `top`."""
        self.recent = [each for each in self.recent if (each.started_at or now) > now - HOUR]
        if self.digest:
            period = milliseconds(self.digest)
            end = now + period - (now - self.first_period_start) % period
            return self._waiting("digest") or self._add("digest", now, end)
        # Alerts that wait count too, so a notifier that was down for a day sends no more than the cap.
        has_room = sum(each.reason != "overflow" for each in self.recent) < self.cap
        if has_room and not is_late:
            return self._add("story", now, now)
        reason: Reason = "catch_up" if is_late and (has_room or self._waiting("catch_up")) else "overflow"
        if not (alert := self._waiting(reason)):
            previous = [each.started_at or now for each in self.recent if each.reason == reason == "overflow"]
            alert = self._add(reason, now, max(previous) + HOUR if previous else now)
        alert.due = max(alert.due, min(now + QUIET, alert.created_at + MAX_GATHERING))
        return alert

    def _waiting(self, reason: Reason) -> PlannedAlert | None:
        return next((each for each in self.recent if each.reason == reason and not each.started_at), None)

    def _add(self, reason: Reason, now: int, due: int) -> PlannedAlert:
        self.recent.append(PlannedAlert(reason, now, due))
        return self.recent[-1]
