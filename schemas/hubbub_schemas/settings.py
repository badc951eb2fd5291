"""Settings. Each field is a flag and a variable: `max_size` is `--max-size` and `HUBBUB_MAX_SIZE`."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, SecretStr, model_validator

from hubbub_schemas.controls import ThresholdValue
from hubbub_schemas.durations import Duration

__all__ = ["DetectionSettings", "ExtractionSettings"]


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class ExtractionSettings(Settings):
    """Finding entities"""

    default_language: str | None = Field(
        None, description="language to assume for posts that name none; guessed if unset"
    )
    max_words: int = Field(10, ge=1, le=20, description="most words kept of a post, the rarest first")
    spacy_model: str | None = Field(
        None, description="spaCy pipeline that adds people, places and organisations"
    )
    spacy_only: bool = Field(False, description="use the spaCy pipeline's entities alone")


class DetectionSettings(Settings):
    """Finding stories"""

    threshold: ThresholdValue = Field(
        0.3, description="density at which a set of entities is reported; with --measure llr, 1 unless given"
    )
    measure: Literal["burst", "correlation", "llr", "count"] = Field(
        "burst", description="how the weight of a pair of entities is measured"
    )
    density: Literal["avg_weight", "sqrt", "avg_degree"] = Field(
        "avg_weight", description="how a set's weights make its density"
    )
    max_size: int = Field(4, ge=3, le=8, description="most entities in one dense subgraph")
    memory: Duration = Field(7_200.0, ge=60, description="mean life of a post in the recent counts")
    story_idle: Duration = Field(86_400.0, ge=60, description="time without a post after which a story ends")
    stretch_idle: bool = Field(
        True, description="multiply --story-idle by a slow stream's slowness; off if that is given"
    )
    max_subgraphs: int = Field(
        200_000, ge=10, le=100_000_000, description="most dense subgraphs; past it the threshold rises"
    )
    max_entities: int = Field(200_000, ge=1_000, le=100_000_000, description="most entities counted")
    max_pairs: int = Field(690_000, ge=2_000, le=1_000_000_000, description="most pairs of entities counted")
    max_edges: int = Field(30_000, ge=100, le=100_000_000, description="most pairs with a weight")
    max_stories: int = Field(1_000, ge=10, le=1_000_000, description="most active and fading stories")

    @model_validator(mode="before")
    @classmethod
    def _keep_a_given_idle_time(cls, values: object) -> object:
        """Settings are stored with all their fields, so that a time was given has to be one of them."""
        if isinstance(values, dict) and "story_idle" in values:
            return {"stretch_idle": False, **values}
        return values

    @model_validator(mode="before")
    @classmethod
    def _default_to_cliques_for_llr(cls, values: object) -> object:
        """Its edges all weigh 1, so at the usual threshold nearly any linked entities would be dense."""
        if isinstance(values, dict) and values.get("measure") == "llr":
            return {"threshold": 1.0, **values}
        return values


class DetectorSettings(Settings):
    """Running the detector"""

    checkpoint_every: Duration = Field(30.0, description="time between checkpoints while records arrive")
    idle_clock: bool = Field(True, description="let a live stream's time pass while no posts come")
    archive: bool = Field(True, description="write the changes from which the archive is built")
    max_failures: int = Field(
        10, ge=0, description="posts or commands that may fail in an hour, past which the detector stops"
    )


class StreamSettings(Settings):
    """Streams"""

    max_streams: int = Field(64, ge=1, le=10_000, description="most streams, `default` among them")


class ExtractorSettings(Settings):
    """Running the extractor"""

    max_dead_letters: int = Field(
        1_000, ge=0, description="unusable records in a minute, past which the extractor stops"
    )


class ListenSettings(Settings):
    """Listening"""

    host: str = Field("127.0.0.1", description="address to listen on")
    port: int = Field(8000, ge=0, le=65_535, description="port to listen on; 0 takes a free one")
    log_level: Literal["debug", "info", "warning", "error"] = Field("info", description="how much to log")


class ApiSettings(Settings):
    """The API"""

    admin_token: SecretStr | None = Field(None, description="bearer token that writes need")
    read_token: SecretStr | None = Field(None, description="bearer token that reads need")
    open_reads: bool = Field(False, description="let anyone read, even once tokens have been made")
    private_metrics: bool = Field(False, description="/metrics needs a token that may read every stream")
    allowed_hosts: list[str] = Field(
        [], description="host names to accept in Host and Origin, besides loopback"
    )
    remote_images: bool = Field(True, description="let the page load posts' pictures from other hosts")
    max_body_bytes: int = Field(8 * 2**20, ge=1024, description="largest request body")
    max_request_posts: int = Field(10_000, ge=1, description="most posts in one request")
    max_backlog: int = Field(
        10_000, ge=1, description="log records waiting for the detector, past which posts get 429"
    )
    max_clients: int = Field(2_000, ge=1, description="most websocket clients of one process")
    snapshot_deadline: Duration = Field(5.0, description="time after which a snapshot returns its best")
    max_snapshots: int = Field(2, ge=1, description="snapshots computed at once; four times as many may wait")


class ClientSettings(Settings):
    """Reaching a server"""

    url: str | None = Field(None, description="address of the server, as http://127.0.0.1:8000")
    admin_token: SecretStr | None = Field(None, description="bearer token that writes need")
    read_token: SecretStr | None = Field(None, description="bearer token that reads need")


class PublishSettings(Settings):
    """Publishing"""

    rate: float | None = Field(None, gt=0, description="most posts to send a second; no limit if unset")
    data_dir: Path = Field(Path("hubbub-data"), description="folder for a live source's cursor")
    metrics_port: int | None = Field(
        None, ge=0, le=65_535, description="port for health, readiness, metrics and the source's state"
    )
    metrics_host: str = Field("127.0.0.1", description="address to serve those on")


class ReplaySettings(Settings):
    """Replaying"""

    out: Path = Field(Path("hubbub-replay"), description="folder for the feed, stories and report")
    every: Duration = Field(600.0, description="stream time between the lists of top.jsonl")
    top: int = Field(15, ge=0, le=1_000, description="stories to show in the terminal")


class FolderSettings(Settings):
    """The data folder"""

    data_dir: Path = Field(Path("hubbub-data"), description="folder for the log, checkpoints and archive")


class EmbeddedSettings(FolderSettings):
    """The embedded form"""

    source: tuple[str, ...] = Field(
        (),
        description="demo, bluesky, mastodon, x, a feed's address, an OPML list, a path, or -; repeatable",
    )
