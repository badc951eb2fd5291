"""Ranks the stories whose spread looks unlike the others'. That is unusual, not proof of coordination.

A few dozen stories are too few for the mere presence of a motif to mean much, so the score here also
weighs how much of a story the motif makes up.
"""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from hubbub.graphs import Motif, Stop, TableMotif, motif_anomalies
from hubbub.snapshots.spread_graph import Account, Action, Directory, Link, Role, SpreadGraph
from hubbub_schemas.posts import Post

MIN_STORIES = 4
# A pattern with fewer links is taken for chance. So is one with a smaller share, unless it is a cycle.
_MIN_LINKS, _MIN_SHARE = 3, 0.1
# About 10 bits of excess, which the thousand or so patterns of a hundred stories seldom reach by chance.
_MIN_STRENGTH = 3.5
_MOTIFS_PER_STORY = 3
_ACCOUNTS_PER_MOTIF = 10
# Another story is alike if the motif makes up at least this part of the share that it has here.
_ALIKE = 0.5
# A motif is rare if at most this share of the stories is alike.
_RARE_SHARE = 1 / 3
# Cycles of accounts get extra weight: they are rare among strangers, and a few dozen other stories are too
# few to show how rare.
_CYCLE_WEIGHTS = {Role.RING: 6.0, Role.LOOP: 4.0, Role.PARTNER: 1.5}
# How many occurrences are listed over all stories. This keeps the encoding to a fraction of a second.
_BUDGET, _MIN_BUDGET = 20_000, 20

_VERBS = {
    Action.POST: ("posts", "post"),
    Action.REPOST: ("reposts", "repost"),
    Action.REPLY: ("replies to", "reply to"),
    Action.MENTION: ("mentions", "mention"),
}
_MANNERS = {Role.RING: "in a closed ring", Role.LOOP: "in a loop", Role.PARTNER: "back and forth"}
_ACCOUNTS = {
    Role.RING: "account{s} in a closed ring",
    Role.LOOP: "account{s} in a loop of conversation",
    Role.PARTNER: "account{s} in a two-way exchange",
    Role.PROLIFIC: "very active account{s}",
    Role.HUB: "widely addressed account{s}",
    Role.POSTER: "original poster{s}",
    Role.REPOSTER: "reposting account{s}",
    Role.REPLIER: "replying account{s}",
    Role.MENTIONER: "account{s} that mention{verb_s} others",
    Role.OUTSIDER: "account{s} outside the sampled posts",
}


@dataclass(frozen=True, slots=True)
class SpreadMotif:
    """A pattern that makes up `links` of a story's links, and nearly as much of `other_stories` others.

    `accounts` names some of those who made the links, busiest first.
    """

    description: str
    motif: Motif
    score: float
    links: int
    other_stories: int
    accounts: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class StorySpread:
    """`score` is that of its rarest motif, or 0 if none stands out. `bits` is its graph's encoded length."""

    story: str
    score: float
    bits: float
    posts: int
    accounts: int
    rare_motifs: tuple[SpreadMotif, ...]


@dataclass(frozen=True, slots=True)
class SpreadRanking:
    """`stories` come most unusual first. If there are none, `reason` says why."""

    stories: tuple[StorySpread, ...] = ()
    motifs: tuple[TableMotif, ...] = ()
    reason: str | None = None
    complete: bool = True


class _Pattern(NamedTuple):
    """A single-edge motif. It has no target if the account addresses nobody."""

    source: Role
    target: Role | None

    def is_cycle(self) -> bool:
        return self.source == self.target and self.source in _CYCLE_WEIGHTS

    def motif(self) -> Motif:
        if self.target is None:
            return Motif((self.source.value,), ((0, 0),))
        return Motif((self.source.value, self.target.value), ((0, 1),))


def rank_spread(
    stories: Mapping[str, Sequence[Post]],
    *,
    max_nodes: int = 4,
    budget: int | None = None,
    min_support: int | None = None,
    weighted: bool = False,
    seed: int = 0,
    stop: Stop | None = None,
) -> SpreadRanking:
    """Compares stories by their sampled posts. Posts without an author are left out.

    The options are `motif_anomalies`'s. They bear on `bits` and the motif table only; the ranking is whole
    even when stopped.
    """
    directory = Directory(chain.from_iterable(stories.values()))
    graphs = {story: SpreadGraph(posts, directory) for story, posts in stories.items()}
    graphs = {story: graph for story, graph in graphs.items() if graph.links}
    if len(graphs) < MIN_STORIES:
        return SpreadRanking(reason=_why_no_ranking(stories, len(graphs)))
    encoded = motif_anomalies(
        {story: _rows(graph) for story, graph in graphs.items()},
        max_nodes=max_nodes,
        budget=budget or max(_MIN_BUDGET, _BUDGET // max(len(graphs), 20)),
        min_support=min_support,
        weighted=weighted,
        seed=seed,
        stop=stop,
    )
    bits = {graph.graph: graph.bits for graph in encoded.graphs}
    comparison = _Comparison(graphs)
    ranked = []
    for story, graph in graphs.items():
        rare = comparison.rare_motifs(story)
        score = rare[0].score if rare else 0.0
        ranked.append(StorySpread(story, score, bits[story], graph.posts.total(), len(graph.posts), rare))
    ranked.sort(key=lambda spread: -spread.score)
    return SpreadRanking(tuple(ranked), encoded.motifs, complete=encoded.complete)


class _Comparison:
    """How much of each story each pattern makes up."""

    def __init__(self, graphs: Mapping[str, SpreadGraph]) -> None:
        self._graphs = graphs
        self._patterns = {story: _patterns(graph) for story, graph in graphs.items()}
        self._all_links = sum(len(graph.links) for graph in graphs.values())
        self._totals: Counter[_Pattern] = Counter()
        self._shares: dict[_Pattern, list[float]] = defaultdict(list)
        for story, patterns in self._patterns.items():
            for pattern, links in patterns.items():
                self._totals[pattern] += len(links)
                self._shares[pattern].append(len(links) / len(graphs[story].links))
        for shares in self._shares.values():
            shares.sort()

    def rare_motifs(self, story: str) -> tuple[SpreadMotif, ...]:
        graph = self._graphs[story]
        motifs = (
            self._motif_if_rare(graph, pattern, links) for pattern, links in self._patterns[story].items()
        )
        return tuple(sorted(filter(None, motifs), key=lambda motif: -motif.score)[:_MOTIFS_PER_STORY])

    def _motif_if_rare(self, graph: SpreadGraph, pattern: _Pattern, links: list[Link]) -> SpreadMotif | None:
        shares, stories = self._shares[pattern], len(self._graphs)
        share = len(links) / len(graph.links)
        alike = len(shares) - bisect_left(shares, _ALIKE * share)
        is_too_small = len(links) < _MIN_LINKS or (share < _MIN_SHARE and not pattern.is_cycle())
        if is_too_small or alike > _RARE_SHARE * stories:
            return None
        excess = _excess_bits(len(links), self._totals[pattern], len(graph.links) / self._all_links)
        strength = math.log2(1 + excess)
        if pattern.is_cycle():
            internal_share = graph.internal_share(_members(links))
            strength += _CYCLE_WEIGHTS[pattern.source] * internal_share**2 * math.log2(1 + len(links))
        if strength < _MIN_STRENGTH:
            return None
        busiest = Counter(link.source for link in links).most_common(_ACCOUNTS_PER_MOTIF)
        return SpreadMotif(
            description=f"{_in_words(pattern, links)}. {_in_comparison(alike - 1, stories - 1)}.",
            motif=pattern.motif(),
            score=math.log2(stories / alike) * strength,
            links=len(links),
            other_stories=alike - 1,
            accounts=tuple(account for account, _ in busiest),
        )


def _why_no_ranking(stories: Mapping[str, Sequence[Post]], usable: int) -> str:
    if not usable and any(stories.values()):
        return (
            "The posts have no authors, so there is no telling who spreads a story. Send `author` with each."
        )
    return (
        f"Too few stories to compare: it takes {MIN_STORIES} with authors, "
        f"and there {'is' if usable == 1 else 'are'} {usable}."
    )


def _rows(graph: SpreadGraph) -> Iterable[tuple[Account, Account, Role, Role]]:
    return ((source, target, graph.roles[source], graph.roles[target]) for source, target, _ in graph.links)


def _patterns(graph: SpreadGraph) -> dict[_Pattern, list[Link]]:
    grouped = defaultdict(list)
    for link in graph.links:
        target = None if link.action is Action.POST else graph.roles[link.target]
        grouped[graph.roles[link.source], target].append(link)
    return {_Pattern(*roles): links for roles, links in grouped.items()}


def _members(links: list[Link]) -> set[Account]:
    return {account for link in links for account in (link.source, link.target)}


def _excess_bits(here: int, everywhere: int, expected_share: float) -> float:
    """The binomial log-likelihood ratio of a story's holding more of a pattern than its size accounts for."""
    share = here / everywhere
    if share <= expected_share:
        return 0.0
    rest = (everywhere - here) * math.log2((1 - share) / (1 - expected_share)) if share < 1 else 0.0
    return max(0.0, here * math.log2(share / expected_share) + rest)


def _in_words(pattern: _Pattern, links: list[Link]) -> str:
    sources: set[Account] = {link.source for link in links}
    actions = Counter(link.action for link in links).most_common()
    *others, last = (_VERBS[action][len(sources) > 1] for action, _ in actions)
    verbs = f"{', '.join(others)} and {last}" if others else last
    if pattern.target is None:
        return f"{_counted(sources, pattern.source)} {verbs} {len(links)} times without addressing anyone"
    if pattern.is_cycle():
        manner = _MANNERS[pattern.source]
        return f"{len(_members(links))} accounts {verbs} one another {manner}, {len(links)} times"
    # The verb already says what an account of these roles does.
    plain = pattern.source in (Role.REPOSTER, Role.REPLIER, Role.MENTIONER)
    targets = _counted({link.target for link in links}, pattern.target)
    return f"{_counted(sources, None if plain else pattern.source)} {verbs} {targets}, {len(links)} times"


def _counted(accounts: set[Account], role: Role | None) -> str:
    noun = _ACCOUNTS[role] if role else "account{s}"
    if len(accounts) > 1:
        return f"{len(accounts)} {noun.format(s='s', verb_s='')}"
    (only,) = accounts
    return f"1 {noun.format(s='', verb_s='s')}" + (f" ({only})" if isinstance(only, str) else "")


def _in_comparison(alike: int, others: int) -> str:
    if not alike:
        return f"None of the {others} other stories comes close"
    return f"{alike} of the {others} other stories {'comes' if alike == 1 else 'come'} close"
