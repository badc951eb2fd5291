"""Tokens for a role and for streams."""

from datetime import datetime
from typing import Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, field_validator

from hubbub_schemas.posts import StreamName

__all__ = ["Caller", "NewToken", "Token"]

ADMIN_NAME = "admin"
Role: TypeAlias = Literal["read", "send", "edit"]
Permission: TypeAlias = Literal[Role, "admin"]


class _Grant(BaseModel):
    name: str = Field(min_length=1, max_length=100, description="Whose it is. Editors' actions show it.")
    role: Role = Field(description="`send` only posts and deletes posts. `edit` also reads.")
    streams: list[StreamName] | None = Field(
        None, min_length=1, max_length=100, description="The only streams that it is for. Null for all."
    )


class TokenRequest(_Grant):
    # A misspelt `streams` must not give a token for every stream.
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True)

    @field_validator("name")
    @classmethod
    def _tells_who_acted(cls, name: str) -> str:
        if name.lower() == ADMIN_NAME or not name.isprintable():
            raise ValueError(f"give a printable name other than `{ADMIN_NAME}`")
        return name


class Token(_Grant):
    id: str
    created_at: datetime


class NewToken(Token):
    token: str = Field(description="What its holder sends. It is never shown again.")


class TokenList(BaseModel):
    tokens: list[Token] = Field(description="The earliest first.")


class Caller(BaseModel):
    """Who makes a request, and what they may do."""

    name: str = Field(description="A stored token's name, or `admin`, `reader` or `anonymous`.")
    may: list[Permission]
    streams: list[str] | None = Field(None, description="The only streams that this holds for. Null for all.")
    token_id: str | None = Field(None, description="Null unless a stored token was given.")

    def has_stream(self, stream: str) -> bool:
        return self.streams is None or stream in self.streams
