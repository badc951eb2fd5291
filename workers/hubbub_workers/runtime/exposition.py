"""The text of `/metrics`: this process's metrics, with those of its child added in."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeAlias

from prometheus_client import REGISTRY, Metric, generate_latest
from prometheus_client.registry import Collector

Collect: TypeAlias = Callable[[], Awaitable[list[Metric]]]
CHILD_WAIT_SECONDS = 5
_children: list[Collect] = []


@contextmanager
def including_metrics(collect: Collect) -> Iterator[None]:
    _children.append(collect)
    try:
        yield
    finally:
        _children.remove(collect)


async def exposition() -> bytes:
    families = list(REGISTRY.collect())
    for collect in _children.copy():
        with suppress(TimeoutError):
            async with asyncio.timeout(CHILD_WAIT_SECONDS):
                families += await collect()
    return generate_latest(_Sums(families))


class _Sums(Collector):
    def __init__(self, families: list[Metric]) -> None:
        self._families = families

    def collect(self) -> Iterable[Metric]:
        merged: dict[str, Metric] = {}
        for family in self._families:
            if (first := merged.setdefault(family.name, family)) is not family:
                samples = {(each.name, *each.labels.items()): each for each in first.samples}
                for sample in family.samples:
                    known = samples.get(key := (sample.name, *sample.labels.items()))
                    samples[key] = sample._replace(value=sample.value + known.value) if known else sample
                first.samples = list(samples.values())
        return merged.values()
