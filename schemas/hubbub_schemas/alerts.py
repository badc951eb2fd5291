"""Watches, the alerts that they send, and their settings."""

import base64
import re
from datetime import datetime
from typing import Annotated, Literal, TypeAlias

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, SecretStr, field_validator

from hubbub_schemas.durations import IN_SECONDS
from hubbub_schemas.settings import Settings
from hubbub_schemas.stories import Category

__all__ = ["Alert", "AlertList", "AlertStory", "Delivery", "NewWatch", "Trial", "Watch", "WatchPreview"]

MAX_TARGETS = 10
SECRET_PREFIX = "whsec_"
_MIN_SECRET_BYTES = 24

Reason: TypeAlias = Literal["story", "digest", "catch_up", "overflow"]
DeliveryState: TypeAlias = Literal["pending", "delivered", "failed", "dropped"]


def _clean_text(value: object) -> object:
    """JSON's null becomes empty text. A NUL character becomes a space, since neither database can hold it."""
    if value is None:
        return ""
    return value.replace("\0", " ").strip() if isinstance(value, str) else value


_TEXT = BeforeValidator(_clean_text)
_Name: TypeAlias = Annotated[str, Field(max_length=200), _TEXT]
_Period: TypeAlias = Annotated[float, Field(ge=1, le=30 * 86_400), IN_SECONDS]
_Target: TypeAlias = Annotated[str, Field(min_length=1, max_length=2_000)]


class WatchRule(BaseModel):
    """Which stories a watch is for, and how often it sends."""

    name: _Name = ""
    q: Annotated[str, Field(max_length=1_000), _TEXT] = Field("", description="As in `GET /v1/stories`.")
    category: Category | None = None
    place: _Name = ""
    top: int = Field(
        10, ge=1, le=200, description="A story alerts once it is among this many that pass the filters."
    )
    digest: _Period | None = Field(
        None, description="Send one message for each such period instead: seconds, or text such as `1h`."
    )


class WatchChange(WatchRule):
    """What is left out stays as it is. A target in `to` may be given as the watch shows it."""

    model_config = ConfigDict(extra="forbid", hide_input_in_errors=True)

    to: list[_Target] = Field(
        default_factory=list, min_length=1, max_length=MAX_TARGETS, description="Webhooks and Apprise URLs."
    )


class WatchRequest(WatchChange):
    """A watch to make."""

    to: list[_Target] = Field(min_length=1, max_length=MAX_TARGETS, description="Webhooks and Apprise URLs.")


class WatchDraft(WatchRule):
    """A watch to preview."""

    model_config = ConfigDict(extra="forbid", hide_input_in_errors=True)

    to: list[str] = Field([], description="Ignored.")


class Watch(WatchRule):
    id: str
    stream: str
    to: list[str] = Field(description="The targets, without their secrets.")
    created_at: datetime
    from_settings: bool = Field(False, description="Whether it comes from `--notify`.")


class NewWatch(Watch):
    secret: str = Field(description="It signs the webhooks, and is never shown again.")


class WatchList(BaseModel):
    watches: list[Watch]


class Delivery(BaseModel):
    to: str = Field(description="The target, without its secrets.")
    state: DeliveryState = Field(description="`dropped` if its target or stories were gone before sending.")
    attempts: int = 0
    error: str | None = Field(None, description="Why the last attempt failed, or why it was dropped.")
    next_attempt_at: datetime | None = None
    delivered_at: datetime | None = None


class AlertStory(BaseModel):
    id: str
    title: str


class Message(BaseModel):
    time: datetime = Field(description="When it was, or will be, due.")
    reason: Reason = Field(description="`story` for one story at once. The others gather several.")
    count: int = Field(description="How many stories it is about.")
    stories: list[AlertStory] = Field(description="The most important of them.")


class Alert(Message):
    id: str = Field(description="Also the `webhook-id` of every attempt.")
    watch: str = Field(description="The watch's id.")
    state: DeliveryState = Field(description="`failed` if any delivery is, else `pending` if any is.")
    deliveries: list[Delivery]


class AlertList(BaseModel):
    alerts: list[Alert] = Field(description="The latest first.")


class WatchPreview(BaseModel):
    since: datetime | None = Field(description="The first list that was looked at. Null if there is none.")
    until: datetime | None
    alerts: list[Message] = Field(description="The latest first, in stream time.")


class Trial(BaseModel):
    deliveries: list[Delivery]


class AlertCapSettings(Settings):
    """The cap on alerts"""

    max_alerts_per_hour: int = Field(
        10, ge=1, description="most messages from one watch; further stories are gathered into one more"
    )


class DeliverySettings(Settings):
    """Sending alerts"""

    public_url: str | None = Field(None, description="address at which people open the page, for links")
    allow_private_targets: bool = Field(
        False, description="let watches send to loopback and private addresses"
    )

    @field_validator("public_url")
    @classmethod
    def _web_address(cls, url: str | None) -> str | None:
        if url is not None and not re.fullmatch(r"https?://[^\s/?#@]+[^\s?#]*", url):
            raise ValueError("write an address such as https://news.example.org")
        return url and url.rstrip("/")


class NotifySettings(Settings):
    """A watch from the command line"""

    model_config = ConfigDict(hide_input_in_errors=True)

    notify: tuple[SecretStr, ...] = Field(
        (), description="webhook or Apprise URL to tell of each story that reaches the first ten; repeatable"
    )
    notify_secret: SecretStr | None = Field(None, description="whsec_... key that signs those webhooks")

    @field_validator("notify", mode="before")
    @classmethod
    def _keep_commas_within_urls(cls, urls: list[str]) -> list[str]:
        """Lists of settings are split at commas, which a URL may hold, as in `?to=a,b`."""
        return [url for url in re.split(r",(?=[A-Za-z0-9]+://)", ",".join(urls)) if url]

    @field_validator("notify_secret")
    @classmethod
    def _signing_key(cls, secret: SecretStr | None) -> SecretStr | None:
        try:
            text = secret.get_secret_value().removeprefix(SECRET_PREFIX) if secret else None
            if text is None or len(base64.b64decode(text, validate=True)) >= _MIN_SECRET_BYTES:
                return secret
        except ValueError:
            pass
        raise ValueError(f"write {SECRET_PREFIX} and then the output of `openssl rand -base64 32`")
