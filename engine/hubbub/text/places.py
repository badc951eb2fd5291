"""The places that a story's posts name, where it is sure that they are places."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from hubbub.text.gazetteer import Entry, gazetteer, key_of, tokens_of
from hubbub.text.languages import ENGLISH, frequencies
from hubbub.text.spelling import hashtag_parts, name_key, unaccented
from hubbub_schemas.stories import Place

MAX_PLACES = 3
MIN_POSTS, MIN_SHARE_OF_POSTS = 2, 0.25
# A place is meant, and not its namesake, if it has this many times the people.
MIN_POPULATION_RATIO = 4
# A smaller town often shares its name with a region or a village that the gazetteer lacks.
MIN_POPULATION = 100_000
# A word's share of English, per inhabitant. Boston has 6e-11, while Reading and Mobile have over 3e-10.
MAX_FREQUENCY_PER_INHABITANT = 1e-10
# A word this common, such as "The" or "In", does not make the place beside it part of a name.
COMMON_WORD = 2e-3
# Case says nothing in a text where this share of the longer words have a capital.
TITLE_CASE_SHARE = 0.7

# "To", "at" and "from" are left out, because they stand before people and teams as often.
_PLACE_WORDS = {
    *("in", "near", "across", "outside", "through", "downtown"),
    *("northern", "southern", "eastern", "western"),
    *("en", "em", "di", "nahe", "в"),
}
# These countries are also things or first names, so they need the evidence that a city needs.
_AMBIGUOUS_COUNTRIES = {"chad", "georgia", "guinea", "jersey", "jordan", "reunion", "turkey"}


class Use(Enum):
    LOCATION = auto()  # After a word such as "in".
    PLAIN = auto()  # There is no evidence for a place or against one.
    OTHER = auto()  # Part of a longer name, or in lower case in a text that has capitals.


class Mention(NamedTuple):
    key: str
    use: Use
    followed_by: str
    """The key of the state or country that comes next, as in `Paris, Texas`, or a code such as `TX`."""


def place_mentions(text: str) -> tuple[Mention, ...]:
    """What one post may say of places. It depends on the text alone, so it can be kept with the post."""
    tokens = tokens_of(text)
    mentions = list(_mentions(tokens))
    if "#" in text:
        for tag in [token for token in tokens if token[0] == "#"]:
            mentions += _hashtag_mentions(tag)
    return tuple(mentions)


def places_in(posts: Sequence[Sequence[Mention]]) -> list[Place]:
    """The places of a story, the best supported first, from the `place_mentions` of each of its posts."""
    by_key: dict[str, list[Mention]] = defaultdict(list)
    support: Counter[str] = Counter()
    for mentions in filter(None, posts):
        for mention in mentions:
            by_key[mention.key].append(mention)
        support.update({mention.key for mention in mentions if mention.use is not Use.OTHER})
    needed = max(MIN_POSTS, MIN_SHARE_OF_POSTS * len(posts))
    found = [
        (-count, entry.population, entry)
        for key, count in support.items()
        if count >= needed
        and (entry := _resolve(key, by_key[key], [each for each in support if each != key]))
    ]
    best = list(dict.fromkeys(entry for *_, entry in sorted(found)))[:MAX_PLACES]
    return [Place(name=e.name, country=e.country, latitude=e.latitude, longitude=e.longitude) for e in best]


def is_in(place: Place, query: str) -> bool:
    """Whether the query is the place's name, or its country's name or code, whatever the case and accents."""
    names = [place.name, place.country, *gazetteer().country_names.get(place.country, [])]
    return unaccented(name_key(query)) in {unaccented(name_key(name)) for name in names}


@lru_cache(maxsize=1024)
def _hashtag_mentions(tag: str) -> tuple[Mention, ...]:
    return tuple(_mentions(hashtag_parts(tag[1:]), in_hashtag=True))


def _names(tokens: list[str], keys: list[str]) -> Iterator[tuple[int, int, str]]:
    """The start, end and key of each known name. The longest wins, so New Mexico is not also Mexico."""
    entries, longest, done = gazetteer().entries, gazetteer().longest, 0
    for start in [index for index, key in enumerate(keys) if key in entries or key in longest]:
        if start >= done:
            for end in range(min(start + longest.get(keys[start], 1), len(keys)), start, -1):
                key = " ".join(keys[start:end])
                if key in entries and (len(key) > 3 or _is_abbreviation(tokens[start], tokens)):
                    yield start, (done := end), key
                    break


def _is_abbreviation(token: str, tokens: list[str]) -> bool:
    """Tells `US` from `us`, which cannot be done in a text that is all in capitals."""
    return token.isupper() and (len(token) > 2 or any(each.islower() and each.isalpha() for each in tokens))


def _mentions(tokens: list[str], in_hashtag: bool = False) -> Iterator[Mention]:
    keys = " ".join(tokens).lower().split()
    names = list(_names(tokens, keys))
    if not names:
        return
    entries = gazetteer().entries
    # A country's names share one key, so that "US" in one post and "USA" in another add up.
    areas = {
        index: key_of(entries[key][-1].name) if entries[key][-1].kind == "country" else key
        for start, end, key in names
        if entries[key][-1].kind != "city"
        for index in range(start, end)
    }
    capitals = [token[0].isupper() for token in tokens if len(token) > 3 and token.isalpha()]
    cased = not in_hashtag and 0 < sum(capitals) < TITLE_CASE_SHARE * len(capitals)
    # The padding stands for what is before the first token and after the last.
    tokens, keys = [*tokens, "", ""], [*keys, ""]

    def extends_name(index: int) -> bool:
        return (
            tokens[index].istitle()
            and index not in areas
            and frequencies(ENGLISH).of(keys[index]) < COMMON_WORD
        )

    for start, end, key in names:
        if cased and (tokens[start].islower() or extends_name(start - 1) or extends_name(end)):
            use = Use.OTHER
        elif keys[start - 1] in _PLACE_WORDS and tokens[end] not in ("'", "’"):
            use = Use.LOCATION
        else:
            use = Use.PLAIN
        after = end + (tokens[end] == ",")
        code = tokens[after] if after > end and tokens[after].isupper() else ""
        yield Mention(areas.get(start, key), use, areas.get(after, code))


def _contains(area: Entry, place: Entry) -> bool:
    return area.kind != "city" and area.country == place.country and area.region in ("", place.region)


def _resolve(key: str, mentions: list[Mention], other_keys: list[str]) -> Entry | None:
    """The place that a name means in this story, if it is sure."""
    entries = gazetteer().entries
    namesakes = sorted(entries[key], reverse=True)
    uses = Counter(mention.use for mention in mentions)
    following = {mention.followed_by for mention in mentions if mention.use is not Use.OTHER} - {"", key}
    areas = [area for each in following for area in entries.get(each, ())]
    for entry in namesakes:
        if entry.kind == "city" and (
            entry.region in following or any(_confirms(area, entry, namesakes[0]) for area in areas)
        ):
            return entry

    others = [max(entries[each]) for each in other_keys]
    confirmed = [
        entry for entry in namesakes if any(_confirms(other, entry, namesakes[0]) for other in others)
    ]
    entry, *rivals = confirmed or namesakes
    if rivals and rivals[0].population * MIN_POPULATION_RATIO > entry.population:
        return None
    if uses[Use.OTHER] > len(mentions) / 2:
        return None
    return entry if _is_sure(key, entry, uses[Use.LOCATION] > 0, bool(confirmed)) else None


def _is_sure(key: str, entry: Entry, located: bool, confirmed: bool) -> bool:
    if entry.kind == "country" and key not in _AMBIGUOUS_COUNTRIES:
        return True
    frequency = frequencies(ENGLISH).of(key)
    distinctive = frequency <= MAX_FREQUENCY_PER_INHABITANT * entry.population
    large = entry.kind != "city" or entry.population >= MIN_POPULATION
    if located:
        return confirmed or (distinctive and (large or not frequency))
    return confirmed and distinctive and large


def _confirms(other: Entry, entry: Entry, largest: Entry) -> bool:
    """Whether naming one place in a story makes it likely that another is meant."""
    if other.kind == "city":
        return other.population >= MIN_POPULATION and _contains(entry, other)
    if other.kind == "region":
        return _contains(other, entry)
    # Stories name many countries, so "US" does not turn Paris into the town in Texas.
    return _contains(other, entry) and entry.population * MIN_POPULATION_RATIO**2 >= largest.population
