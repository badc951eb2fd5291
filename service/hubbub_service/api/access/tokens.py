"""Makes, recognises and revokes tokens. The store has only a hash of each."""

import asyncio
import hashlib
import hmac
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import get_args

from fastapi import HTTPException
from pydantic import SecretStr

from hubbub_schemas.errors import HubbubError, InputError
from hubbub_schemas.settings import ApiSettings
from hubbub_schemas.tokens import ADMIN_NAME, Caller, NewToken, Permission, Role, Token, TokenRequest
from hubbub_workers.backends.store import Store
from hubbub_workers.runtime.clock import Clock

MAX_TOKENS = 1_000
RECHECK_SECONDS = 1.0
ANONYMOUS = "anonymous"
_TOKEN = re.compile(rb"hubbub_([0-9a-f]{16})_[\w-]+")
# This mark is stored with the first token and never removed, so revoking them all does not reopen the server.
_IN_USE = "in-use"
_PERMISSIONS: dict[Role, list[Permission]] = {"read": ["read"], "send": ["send"], "edit": ["read", "edit"]}
_EVERYTHING = Caller(name=ADMIN_NAME, may=list(get_args(Permission)))
_READER = Caller(name="reader", may=["read"])


class _StoredToken(Token):
    version: int = 1
    sha256: str


class Tokens:
    """`run()` must be running beside the API."""

    def __init__(self, store: Store, settings: ApiSettings, clock: Clock) -> None:
        self._store, self._settings, self._clock = store, settings, clock
        self._are_in_use: bool | None = None
        self._connected: dict[asyncio.Event, Caller] = {}

    async def holder_of(self, presented: bytes) -> Caller | None:
        """Who holds this token, or None if it is not valid."""
        if _matches(presented, self._settings.admin_token):
            return _EVERYTHING
        if _matches(presented, self._settings.read_token):
            # Where it is the only token, the read token may also write. Users of release 0.1 rely on that.
            return _READER if self._settings.admin_token or await self._in_use() else _EVERYTHING
        if match := _TOKEN.fullmatch(presented):
            for value in (await self._store.tokens([match[1].decode()])).values():
                token = _StoredToken.model_validate_json(value)
                if hmac.compare_digest(token.sha256, hashlib.sha256(presented).hexdigest()):
                    may = _PERMISSIONS[token.role]
                    return Caller(name=token.name, may=may, streams=token.streams, token_id=token.id)
        return None

    async def anonymous(self) -> Caller:
        settings = self._settings
        if settings.read_token:
            return Caller(name=ANONYMOUS, may=[])
        if await self._in_use():
            return Caller(name=ANONYMOUS, may=["read"] if settings.open_reads else [])
        return Caller(name=ANONYMOUS, may=["read"]) if settings.admin_token else _EVERYTHING

    async def create(self, request: TokenRequest) -> NewToken:
        if not self._settings.admin_token:
            raise HTTPException(
                403,
                "Start the server with HUBBUB_ADMIN_TOKEN first. Without it, nobody could revoke a token.",
            )
        if len(await self.all()) >= MAX_TOKENS:
            raise InputError(f"There are {MAX_TOKENS:,} tokens, which is the limit. Revoke one first.")
        token = Token(**dict(request), id=secrets.token_hex(8), created_at=self._clock.now())
        secret = f"hubbub_{token.id}_{secrets.token_urlsafe(32)}"
        stored = _StoredToken(**dict(token), sha256=hashlib.sha256(secret.encode()).hexdigest())
        await self._store.save_token(_IN_USE, b"true")
        self._are_in_use = True
        await self._store.save_token(token.id, stored.model_dump_json().encode())
        return NewToken(**dict(token), token=secret)

    async def all(self) -> list[Token]:
        stored = await self._store.tokens()
        tokens = (Token.model_validate_json(value) for id_, value in stored.items() if id_ != _IN_USE)
        return sorted(tokens, key=lambda token: token.created_at)

    async def revoke(self, token_id: str) -> None:
        if token_id not in (token.id for token in await self.all()):
            raise HTTPException(404, "There is no such token. /v1/tokens lists them.")
        await self._store.delete_token(token_id)

    @contextmanager
    def revocation(self, caller: Caller) -> Iterator[asyncio.Event]:
        """For a long-lived connection. The event is set once the caller may no longer read."""
        self._connected[event := asyncio.Event()] = caller
        try:
            yield event
        finally:
            del self._connected[event]

    async def run(self) -> None:
        """Polls the store, since another process may make or revoke a token."""
        while True:
            # An outage of the store is reported elsewhere.
            with suppress(HubbubError):
                await self._recheck()
            await asyncio.sleep(RECHECK_SECONDS)

    async def _recheck(self) -> None:
        connected = self._connected.copy()
        ids = {caller.token_id for caller in connected.values() if caller.token_id}
        held = await self._store.tokens([_IN_USE, *ids])
        self._are_in_use = self._are_in_use or _IN_USE in held
        anyone_may_read = "read" in (await self.anonymous()).may
        for event, caller in connected.items():
            if caller.token_id:
                if caller.token_id not in held:
                    event.set()
            elif caller.name == ANONYMOUS and not anyone_may_read:
                event.set()

    async def _in_use(self) -> bool:
        if self._are_in_use is None:
            await self._recheck()
        return bool(self._are_in_use)


def has_stored_form(presented: bytes) -> bool:
    """Whether it has the form of a token from `POST /v1/tokens`."""
    return bool(_TOKEN.fullmatch(presented))


def _matches(presented: bytes, token: SecretStr | None) -> bool:
    return bool(presented and token and hmac.compare_digest(presented, token.get_secret_value().encode()))
