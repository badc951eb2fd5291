"""Stories, as readers get them."""

from datetime import datetime
from typing import Literal, Self, TypeAlias

from pydantic import BaseModel, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from hubbub_schemas.posts import Post

__all__ = [
    "Development",
    "Edge",
    "Entity",
    "ListedStory",
    "Milestone",
    "Place",
    "SharedLink",
    "Story",
    "StoryDetail",
    "Subgraph",
    "Volume",
]

StoryState: TypeAlias = Literal["active", "fading", "ended"]
Category: TypeAlias = Literal[
    "disaster", "conflict", "crime", "politics", "business", "science", "sport", "entertainment"
]
Trend: TypeAlias = Literal["new", "rising", "steady", "falling"]


class Entity(BaseModel):
    name: str = Field(description="As people wrote it.")
    kind: str = Field(description="`word`, `name`, `hashtag`, `mention`, `cashtag`, or a model's type.")
    weight: float = Field(description="Its importance to the story, from 0 to 1.")


class Place(BaseModel):
    """A city, a state or a country."""

    name: str
    country: str = Field(description="The ISO 3166 alpha-2 code.")
    latitude: float
    longitude: float


class SharedLink(BaseModel):
    """A page that a story's posts link to, with the card that one of them gave. Hubbub never fetches it."""

    url: str = Field(description="Without tracking parameters.")
    title: str | None = None
    image: str | None = None
    count: int = Field(description="How many of the story's posts link to it.")
    post_id: str = Field(description="The post that the card is from.")
    # That post itself, for the detector to store beside the story.
    post: SkipJsonSchema[Post | None] = Field(None, exclude=True, repr=False)


class Subgraph(BaseModel):
    """A set of entities that is output-dense."""

    entities: list[str]
    density: float


class Standing(BaseModel):
    """The part of a story that changes as time passes, even without new posts."""

    id: str
    state: StoryState = Field(description="`active` while it holds an output-dense subgraph.")
    score: float = Field(description="What it is ranked by.")
    rate: float = Field(description="Its posts an hour now, with copies and one author's repeats damped.")
    usual_rate: float = Field(description="The posts an hour that its main entities drew before.")
    trend: Trend
    listed: bool = Field(True, description="False for a minor story, shown only if it is searched for.")
    hidden: bool = Field(False, description="An editor has taken it out of every list and search.")
    pinned: bool = Field(False, description="An editor has put it first in the list.")


class Story(Standing):
    headline: str
    entities: list[Entity]
    subgraphs: list[Subgraph] = Field(description="A few of the densest that it holds.")
    started_at: datetime
    updated_at: datetime = Field(description="The time of its latest post.")
    post_count: int
    author_count: int
    posts: list[Post] = Field(description="A few typical, distinct posts; the first tells it best.")
    title: str = Field(
        "", description="A sentence that says what happened, cut from a post; else `headline`."
    )
    title_post_id: str | None = Field(
        None,
        description="The id of the post in `posts` that the title is cut from. Null if it is from no post.",
    )
    retitled: bool = Field(False, description="The title is an editor's.")
    category: Category | None = Field(None, description="Null if unsure.")
    lang: str | None = Field(None, description="The language of most of its posts, as `en`.")
    places: list[Place] = Field([], description="Only where sure, the most named first.")
    links: list[SharedLink] = Field([], description="The most shared first.")

    @model_validator(mode="after")
    def _title_or_headline(self) -> Self:
        if not self.title:
            self.title = self.headline
        return self


class Volume(BaseModel):
    """Posts in consecutive intervals."""

    start: datetime
    step_seconds: int
    counts: list[int]


class Edge(BaseModel):
    source: str
    target: str
    weight: float = Field(description="How strongly the two are associated now.")
    count: float = Field(description="Recent posts with both, decayed and damped.")


class Milestone(BaseModel):
    time: datetime
    type: Literal["started", "split_from", "split_off", "absorbed", "faded", "revived", "ended"]
    story: str | None = Field(None, description="The other story in a merge or split.")
    headline: str | None = Field(None, description="That story's headline at the time.")


class Development(BaseModel):
    """A post that added something new to its story."""

    time: datetime
    post: Post


class ListedStory(Story):
    volume: Volume


class StoryDetail(ListedStory):
    edges: list[Edge] = Field(description="Among its entities, by name.")
    timeline: list[Milestone]
    developments: list[Development] = Field([], description="The earliest first.")


class RankedStory(Standing):
    """A line of the ranking: enough to choose stories without loading them."""

    terms: str = Field(description="Its headline, entities and, until it ends, title in lower case.")
    # Releases before these fields ranked by the rising score, and their rankings may still be in the store.
    rising_score: float | None = Field(None, description="Its `score` in the order `rising`.")
    rising_listed: bool | None = Field(None, description="Whether it is `listed` in the order `rising`.")
    post_count: int = 0
    category: Category | None = None
    lang: str | None = None
    places: list[Place] = []
