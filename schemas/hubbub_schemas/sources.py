"""Settings and status of the places that posts come from."""

from typing import Annotated, Literal, TypeAlias
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, Field, SecretStr, StringConstraints

from hubbub_schemas.durations import Duration
from hubbub_schemas.file_settings import FileSettings
from hubbub_schemas.posts import UtcTime

__all__ = ["FileSettings"]


def _address(*schemes: str) -> AfterValidator:
    def check(address: str) -> str:
        parts = urlsplit(address if "://" in address else f"{schemes[0]}://{address}")
        if parts.scheme not in schemes or not parts.hostname or parts.port == 0:
            raise ValueError(f"give an address that starts with {schemes[0]}://")
        return parts.geturl().rstrip("/")

    return AfterValidator(check)


WebAddress: TypeAlias = Annotated[str, _address("https", "http")]
SourceState: TypeAlias = Literal["starting", "connecting", "running", "waiting", "finished", "failed"]


class SourceSettings(FileSettings):
    """Sources"""

    follow: bool = Field(False, description="keep reading a file as it grows")
    stall_timeout: Duration | None = Field(
        None, description="silence after which a live source reconnects (30s; 45s for Mastodon, 25s for X)"
    )
    feed_interval: Duration = Field(300.0, description="time between two requests for one feed")
    feed_timeout: Duration = Field(30.0, description="time in which a feed must arrive whole")
    feed_max_age: Duration = Field(21_600.0, description="age past which a polled feed's items are left out")
    bluesky_url: Annotated[str, _address("wss", "ws")] = Field(
        "wss://jetstream2.us-east.bsky.network/subscribe", description="address of a Jetstream, v1 or v2"
    )
    mastodon_url: WebAddress | None = Field(None, description="address of your Mastodon server")
    mastodon_token: SecretStr | None = Field(None, description="a user's access token with read:statuses")
    mastodon_timeline: Annotated[str, StringConstraints(pattern=r"^(public|local|remote|#\w+)$")] = Field(
        "public", description="public, local, remote or a #hashtag"
    )
    x_url: WebAddress = Field("https://api.x.com", description="address of X's API")
    x_token: SecretStr | None = Field(None, description="bearer token of your X app")
    x_rules: str | None = Field(
        None, description="filtered-stream rules, separated by semicolons; the app's own rules if unset"
    )
    x_details: bool = Field(False, description="also get authors' names and pictures, which X may charge for")
    x_max_posts: int = Field(
        10_000, ge=1, description="most posts to buy from X in a calendar month, counted across restarts"
    )


class SourceStatus(BaseModel):
    """How a source is doing. Counts are since the process started."""

    name: str
    state: SourceState = Field("starting", description="`waiting` is the pause before a reconnection.")
    detail: str = Field("", description="The state in words, with the cause of any trouble.")
    posts: int = 0
    deletions: int = 0
    rejected: int = 0
    filtered: int = Field(
        0, description="Posts left out for their language, or as backdated, old or private."
    )
    reconnects: int = 0
    progress: float | None = Field(None, description="The share read, from 0 to 1, of a finished file.")
    last_post_at: UtcTime | None = Field(None, description="When the latest post was received.")
    feeds: int | None = Field(None, description="How many feeds it polls, if it is a feed or a list of them.")
    failing_feeds: dict[str, str] = Field({}, description="The feeds whose last poll failed, with the cause.")
