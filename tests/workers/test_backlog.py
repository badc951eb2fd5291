from types import SimpleNamespace

from hubbub_workers import backlog
from hubbub_workers.backends.log import Span
from hubbub_workers.backlog import TopicLag


def test_lag_is_the_age_of_the_oldest_waiting_record(monkeypatch):
    lag = TopicLag()

    def observe(second, ends, done):
        monkeypatch.setattr(backlog, "time", SimpleNamespace(monotonic=lambda: second))
        lag.observe([Span(0, end) for end in ends], done)
        return lag.records, lag.seconds

    assert observe(0, [0, 0], [0, 0]) == (0, 0)
    assert observe(100, [5, 0], [0, 0]) == (5, 0)
    assert observe(110, [5, 3], [4, 0]) == (4, 10)
    assert observe(115, [9, 3], [5, 0]) == (7, 5)
    assert observe(120, [9, 3], [9, 3]) == (0, 0)


def test_records_that_the_log_has_dropped_are_not_waiting():
    lag = TopicLag()
    lag.observe([Span(40, 50)], [0])
    assert lag.records == 10
