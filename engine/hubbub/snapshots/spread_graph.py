"""One story's graph of who posts, reposts, replies to and mentions whom, and each account's role in it."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple, TypeAlias

from hubbub_schemas.posts import Post

_HANDLE = r"(\w+(?:[.-]\w+)*(?:@\w+(?:[.-]\w+)+)?)"
_MENTION = re.compile(rf"(?<![\w@/])@{_HANDLE}")
_MANUAL_REPOST = re.compile(rf"\s*RT @{_HANDLE}", re.IGNORECASE)
# A Bluesky post's id names its author.
_AT_URI = re.compile(r"at://([^/]+)/")
_MENTIONS_PER_POST = 20
# These roles need a share as well as a count, since in a large story many accounts reach the count.
_HUB_SENDERS, _HUB_SHARE = 3, 0.25
_PROLIFIC_POSTS, _PROLIFIC_SHARE = 4, 0.33
# Where the same people keep talking, loops form by chance. A ring is a loop with few links to other authors.
_RING_INTERNAL_SHARE = 0.85


class UnseenAuthor(NamedTuple):
    """Whoever wrote a post that lies outside the sample."""

    post_id: str


Account: TypeAlias = str | UnseenAuthor
Neighbours: TypeAlias = Mapping[Account, set[Account]]


class Action(StrEnum):
    POST = "post"
    REPOST = "repost"
    REPLY = "reply"
    MENTION = "mention"


class Role(StrEnum):
    """An account has the first role that fits it; the four named for actions go by what it does most."""

    RING = "ring"
    LOOP = "loop"
    PARTNER = "partner"
    PROLIFIC = "prolific"
    HUB = "hub"
    POSTER = "poster"
    REPOSTER = "reposter"
    REPLIER = "replier"
    MENTIONER = "mentioner"
    OUTSIDER = "outsider"


_ROLE_OF_ACTION = {
    Action.POST: Role.POSTER,
    Action.REPOST: Role.REPOSTER,
    Action.REPLY: Role.REPLIER,
    Action.MENTION: Role.MENTIONER,
}


class Link(NamedTuple):
    """A post that addresses nobody else links its author to itself."""

    source: str
    target: Account
    action: Action


class Directory:
    """Tells who a post or a handle belongs to, from the samples of all stories."""

    def __init__(self, posts: Iterable[Post]) -> None:
        self._author_of_post: dict[str, str] = {}
        self._author_of_handle: dict[str, str] = {}
        for post in posts:
            if post.author:
                handle = post.author.removeprefix("@").casefold()
                self._author_of_post[post.id] = self._author_of_handle.setdefault(handle, post.author)
        # Mastodon shows a mention without its server.
        for handle, author in list(self._author_of_handle.items()):
            self._author_of_handle.setdefault(handle.partition("@")[0], author)

    def links(self, post: Post) -> Iterator[Link]:
        """One link to each account that the post addresses, by the strongest way it does so."""
        if not post.author:
            return
        author = self._account(post.author)
        targets: dict[Account, Action] = {}
        manual = _MANUAL_REPOST.match(post.text)
        if manual:
            # The mentions that follow are the original author's.
            targets[self._author(post.repost_of or "", manual)] = Action.REPOST
        else:
            if post.repost_of:
                targets[self._author(post.repost_of, None)] = Action.REPOST
            if post.reply_to:
                targets.setdefault(self._author(post.reply_to, _MENTION.match(post.text)), Action.REPLY)
            for handle in _mentions(post)[:_MENTIONS_PER_POST]:
                targets.setdefault(self._account(handle), Action.MENTION)
        targets.pop(author, None)
        for target, action in (targets or {author: Action.POST}).items():
            yield Link(author, target, action)

    def _author(self, post_id: str, named: re.Match[str] | None) -> Account:
        if post_id and post_id in self._author_of_post:
            return self._author_of_post[post_id]
        named = _AT_URI.match(post_id) or named
        return self._account(named[1]) if named else UnseenAuthor(post_id)

    def _account(self, handle: str) -> str:
        key = handle.removeprefix("@").casefold()
        return self._author_of_handle.get(key) or f"@{key}"


class SpreadGraph:
    def __init__(self, posts: Sequence[Post], directory: Directory) -> None:
        self.links: list[Link] = []
        self.posts: Counter[str] = Counter()
        for post in posts:
            if links := list(directory.links(post)):
                self.links += links
                self.posts[links[0].source] += 1
        self.roles = self._roles()

    def internal_share(self, accounts: set[Account]) -> float:
        """Of the links between these accounts and the story's authors, the share that stays among them."""
        ends_inside = Counter(
            (source in accounts) + (target in accounts)
            for source, target, _ in self.links
            if source != target and target in self.posts
        )
        return ends_inside[2] / max(1, ends_inside[1] + ends_inside[2])

    def _roles(self) -> dict[Account, Role]:
        senders_to: dict[Account, set[Account]] = defaultdict(set)
        for source, target, _ in self.links:
            if source != target:
                senders_to[target].add(source)
        # Roles are assigned from the last in `Role` to the first, so that an earlier one overwrites a later.
        roles = dict.fromkeys(senders_to, Role.OUTSIDER)
        for (source, action), _ in reversed(
            Counter((s, action) for s, _, action in self.links).most_common()
        ):
            roles[source] = _ROLE_OF_ACTION[action]
        min_hub_senders = max(_HUB_SENDERS, _HUB_SHARE * len(self.posts))
        roles |= {
            account: Role.HUB for account, others in senders_to.items() if len(others) >= min_hub_senders
        }
        min_prolific_posts = max(_PROLIFIC_POSTS, _PROLIFIC_SHARE * self.posts.total())
        roles |= {
            author: Role.PROLIFIC for author, count in self.posts.items() if count >= min_prolific_posts
        }
        partners, loops = _cycles(
            {author: senders_to[author] for author in self.posts if author in senders_to}
        )
        roles |= dict.fromkeys(partners, Role.PARTNER)
        for loop in loops:
            roles |= dict.fromkeys(
                loop, Role.RING if self.internal_share(loop) >= _RING_INTERNAL_SHARE else Role.LOOP
            )
        return roles


def _mentions(post: Post) -> list[str]:
    given = [entity if isinstance(entity, str) else entity.name for entity in post.entities or ()]
    marked = [name for name in (*(post.tags or ()), *given) if name.startswith("@") and name != "@"]
    return (_MENTION.findall(post.text) if "@" in post.text else []) + marked


def _cycles(senders_to: Neighbours) -> tuple[set[Account], list[set[Account]]]:
    """The accounts that lie on a cycle of links, and the loops: groups whose cycles are longer than a pair.

    Authors who are each linked to three others of a group count as a loop too, whichever way the links point.
    """
    targets_of: dict[Account, set[Account]] = defaultdict(set)
    linked_to: dict[Account, set[Account]] = defaultdict(set)
    for target, sources in senders_to.items():
        linked_to[target] |= sources
        for source in sources:
            targets_of[source].add(target)
            linked_to[source].add(target)
    partners: set[Account] = set()
    looped = _core(set(linked_to), linked_to, 3)
    for component in _components(senders_to.keys() & targets_of.keys(), senders_to, targets_of):
        partners |= component
        looped |= _core(component, linked_to, 2)
    return partners, list(_components(looped, linked_to, linked_to))


def _components(accounts: set[Account], backward: Neighbours, forward: Neighbours) -> Iterator[set[Account]]:
    """The strongly connected components of two accounts or more."""
    unplaced = set(accounts)
    while unplaced:
        start = next(iter(unplaced))
        component = _reach(start, forward, _reach(start, backward, unplaced))
        unplaced -= component
        if len(component) > 1:
            yield component


def _reach(start: Account, neighbours: Neighbours, within: set[Account]) -> set[Account]:
    reached, waiting = {start}, [start]
    while waiting:
        fresh = (neighbours[waiting.pop()] & within) - reached
        reached |= fresh
        waiting += fresh
    return reached


def _core(accounts: set[Account], neighbours: Neighbours, degree: int) -> set[Account]:
    """The largest subset in which everyone has `degree` neighbours."""
    core, waiting = set(accounts), list(accounts)
    while waiting:
        account = waiting.pop()
        if account in core and len(near := neighbours[account] & core) < degree:
            core.remove(account)
            waiting += near
    return core
