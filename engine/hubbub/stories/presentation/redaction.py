"""Takes blocked names out of the words that were made before they were blocked."""

import re
from collections.abc import Iterable

from hubbub.stories.admission.blocked_names import BlockedNames
from hubbub.text.attachments import lead_text
from hubbub.text.titles import title_of
from hubbub_schemas.stories import Milestone, SharedLink, StoryDetail

HEADLINE_ENTITIES = 3


def redact_timeline(timeline: list[Milestone], blocked: BlockedNames) -> list[Milestone]:
    return [
        milestone.model_copy(update={"headline": None})
        if blocked.occur_in(milestone.headline or "")
        else milestone
        for milestone in timeline
    ]


def redact_terms(terms: str, blocked: BlockedNames) -> str:
    gone = blocked.among(dict.fromkeys(words := terms.replace(",", " ").split(), 1.0))
    return " ".join(word for word in words if word not in gone) if gone else terms


def redact_links(links: Iterable[SharedLink], blocked: BlockedNames) -> list[SharedLink]:
    """An address often spells out its page's title."""
    return [
        link
        for link in links
        if not (blocked.names and blocked.occur_in(re.sub(r"[\W_]+", " ", f"{link.title or ''} {link.url}")))
    ]


def redact(story: StoryDetail, blocked: BlockedNames) -> None:
    """For a story that has ended or is archived, whose words the detector no longer makes."""
    gone = blocked.among({entity.name: entity.weight for entity in story.entities})
    story.entities = [entity for entity in story.entities if entity.name not in gone]
    story.subgraphs = [
        each
        for each in story.subgraphs
        if gone.isdisjoint(each.entities) and not any(map(blocked.occur_in, each.entities))
    ]
    story.edges = [edge for edge in story.edges if gone.isdisjoint((edge.source, edge.target))]
    story.timeline = redact_timeline(story.timeline, blocked)
    story.links = redact_links(story.links, blocked)
    story.places = [place for place in story.places if not blocked.occur_in(place.name)]
    story.developments = [
        each for each in story.developments if not blocked.occur_in(title_of(lead_text(each.post)))
    ]
    if blocked.occur_in(story.headline) or any(name in story.headline for name in gone):
        story.headline = ", ".join(entity.name for entity in story.entities[:HEADLINE_ENTITIES])
    if not story.retitled and (not story.title_post_id or blocked.occur_in(story.title)):
        story.title, story.title_post_id = story.headline, None
