"""Every route, with every role and a foreign stream."""

import re

import httpx
import pytest
from fastapi import APIRouter, FastAPI
from websockets.exceptions import ConnectionClosed, InvalidStatus

from hubbub_schemas.posts import Deletion
from hubbub_schemas.settings import ApiSettings
from hubbub_schemas.tokens import TokenRequest
from hubbub_service.api.access import Access
from hubbub_service.api.access.rules import RULES
from hubbub_service.api.access.tokens import Tokens
from hubbub_service.client import Client, RefusedError
from hubbub_workers.backends.memory import MemoryStore
from hubbub_workers.backends.store import Caps
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from tests.support.processes import HubbubProcess, receive

ADMIN, ROLES = "admin-secret", ("read", "send", "edit")
OPEN = ("/healthz", "/readyz")
WITHOUT_A_STREAM = ("/v1/access", "/v1/streams")


def roles_for(method, path):
    """Stated apart from the server's own table, so that a slip in either shows."""
    if path == "/v1/access":
        return set(ROLES)
    if path.startswith(("/v1/tokens", "/v1/streams/")):
        return set()
    if path.startswith("/v1/posts") and method != "GET":
        return {"send"}
    if method != "GET" or path.startswith(("/v1/watches", "/v1/alerts", "/v1/actions")):
        return {"edit"}
    return {"read", "edit"}


def bearer(token):
    return {"Authorization": f"Bearer {token}"} if token else {}


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    arguments = ("serve", "--data-dir", folder := tmp_path_factory.mktemp("data"), "--private-metrics")
    server = HubbubProcess(*arguments, env={"HUBBUB_ADMIN_TOKEN": ADMIN})
    with server, Client(server.ready().url, token=ADMIN) as server.admin:
        for stream in ("ours", "theirs"):
            server.http.post("/v1/posts", json={"text": "hello", "stream": stream}, headers=bearer(ADMIN))
        server.tokens = {role: server.admin.create_token(role, role, "ours").token for role in ROLES}
        server.folder = folder
        yield server


def test_every_route_admits_only_its_roles_and_only_on_their_streams(closed):
    paths = closed.get("/openapi.json")["paths"]
    routes = [(method.upper(), path) for path in paths for method in paths[path] if path not in OPEN]
    assert len(routes) > 25
    assert {" ".join(route) for route in routes} <= {route.replace(":path", "") for route in RULES}

    def status(method, path, token, query):
        address = re.sub(r"{\w+}", "unknown", path) + query
        return closed.http.request(method, address, headers=bearer(token)).status_code

    for method, path in routes:
        for token in (None, "wrong", closed.tokens["edit"][:-3]):
            assert status(method, path, token, "?stream=ours") == 401, (method, path)
        assert status(method, path, ADMIN, "?stream=theirs") not in (401, 403, 500), (method, path)
        for role, token in closed.tokens.items():
            is_allowed = role in roles_for(method, path) and path != "/metrics"
            own = status(method, path, token, "?stream=ours")
            assert own not in (401, 403, 500) if is_allowed else own == 403, (method, path, role)
            # Without a stream, POST /v1/posts goes by its posts.
            foreign = ["?stream=theirs", "?stream=missing", "?stream=ours&stream=theirs"]
            for query in foreign + [""] * (path != "/v1/posts") if path not in WITHOUT_A_STREAM else ():
                assert status(method, path, token, query) == 403, (method, path, role, query)


@pytest.mark.parametrize("role", [*ROLES, None])
@pytest.mark.parametrize("query", ["stream=ours", "stream=theirs", ""])
def test_the_feed_admits_only_readers_of_its_stream(closed, role, query):
    def first_message():
        with closed.feed(query, additional_headers=bearer(closed.tokens.get(role))) as feed:
            return receive(feed)

    if role in ("read", "edit") and query == "stream=ours":
        assert first_message()["type"] == "snapshot"
    else:
        with pytest.raises(InvalidStatus, match="403" if role else "401"):
            first_message()


def test_a_post_cannot_name_a_foreign_stream(closed):
    def send(*items, query="?stream=ours"):
        return closed.http.post(f"/v1/posts{query}", json=items, headers=bearer(closed.tokens["send"]))

    assert send({"text": "a"}, {"text": "b", "stream": "new"}).status_code == 403
    assert send({"text": "a"}, query="").status_code == 403
    assert send({"text": "a", "stream": "ours"}, query="").status_code == 202
    with Client(closed.url, token=closed.tokens["send"], stream="ours") as client:
        client.delete_post("1")
        with pytest.raises(RefusedError, match="only for these streams: ours"):
            client.add_posts([Deletion(id="1", stream="theirs")])
    assert "new" not in closed.http.get("/v1/streams", headers=bearer(ADMIN)).json()["streams"]


def test_a_token_learns_only_of_its_own_streams(closed):
    assert closed.http.get("/v1/streams", headers=bearer(closed.tokens["read"])).json()["streams"] == ["ours"]
    with Client(closed.url, token=closed.tokens["edit"]) as client:
        caller = client.access()
    assert (caller.name, caller.may, caller.streams) == ("edit", ["read", "edit"], ["ours"])
    unlimited = closed.admin.create_token("prometheus", "read")
    assert closed.http.get("/metrics", headers=bearer(unlimited.token)).status_code == 200
    assert closed.http.get("/metrics%0A").status_code == 401
    for route in (
        "/",
        "/static/icon.svg",
        "/docs",
        *re.findall(r'"(/static[^"]+)"', closed.http.get("/docs").text),
    ):
        assert closed.http.get(route).status_code == 200


def test_a_token_is_stored_hashed_and_revoking_it_closes_its_websockets(closed):
    made = closed.admin.create_token("guest", "read")
    stored = b"".join(path.read_bytes() for path in closed.folder.glob("hubbub.sqlite*"))
    assert made.id.encode() in stored
    assert made.token[-20:].encode() not in stored
    assert "sha256" not in closed.http.get("/v1/tokens", headers=bearer(ADMIN)).text
    with (
        closed.feed(additional_headers=bearer(made.token)) as feed,
        closed.feed("stream=ours", additional_headers=bearer(closed.tokens["read"])) as other,
    ):
        receive(feed)
        closed.admin.revoke_token(made.id)
        assert closed.http.get("/v1/stories", headers=bearer(made.token)).status_code == 401
        with pytest.raises(ConnectionClosed, match="1008"):
            receive(feed)
        assert other.ping().wait(60)
    assert made.id not in [token.id for token in closed.admin.tokens()]
    with pytest.raises(RefusedError, match="no such token"):
        closed.admin.revoke_token(made.id)
    assert "Traceback" not in closed.output


@pytest.mark.parametrize("body", [{"name": "admin"}, {"role": "admin"}, {"streams": []}, {"stream": "ours"}])
def test_a_bad_token_is_not_made(closed, body):
    answer = closed.http.post(
        "/v1/tokens", json={"name": "ana", "role": "read"} | body, headers=bearer(ADMIN)
    )
    assert answer.status_code == 422


def test_no_token_is_made_without_an_admin_token(server):
    with Client(server.url) as client, pytest.raises(RefusedError, match="HUBBUB_ADMIN_TOKEN"):
        client.create_token("ana", "read")


ALL = ["read", "send", "edit", "admin"]


@pytest.mark.anyio
@pytest.mark.parametrize(
    ("settings", "before", "after"),
    [
        ({}, (ALL, None), ([], None)),
        ({"admin_token": "a"}, (["read"], None), ([], None)),
        ({"admin_token": "a", "open_reads": True}, (["read"], None), (["read"], None)),
        ({"read_token": "r"}, ([], ALL), ([], ["read"])),
        ({"admin_token": "a", "read_token": "r", "open_reads": True}, ([], ["read"]), ([], ["read"])),
    ],
)
async def test_once_a_token_was_made_nothing_is_open_by_default(settings, before, after):
    store = MemoryStore(SYSTEM_CLOCK, Caps())

    async def of_anonymous_and_reader():
        tokens = Tokens(store, ApiSettings(**settings), SYSTEM_CLOCK)
        reader = await tokens.holder_of(b"r")
        return (await tokens.anonymous()).may, reader and reader.may

    assert await of_anonymous_and_reader() == before
    maker = Tokens(store, ApiSettings(admin_token="a"), SYSTEM_CLOCK)
    await maker.revoke((await maker.create(TokenRequest(name="ana", role="read"))).id)
    assert await of_anonymous_and_reader() == after


@pytest.mark.anyio
async def test_what_another_process_does_to_tokens_ends_connections_here():
    store, settings = MemoryStore(SYSTEM_CLOCK, Caps()), ApiSettings(admin_token="a")
    here, there = (Tokens(store, settings, SYSTEM_CLOCK) for _ in range(2))
    with here.revocation(await here.anonymous()) as anonymous_ended:
        made = await there.create(TokenRequest(name="ana", role="read"))
        with here.revocation(await here.holder_of(made.token.encode())) as holder_ended:
            await here._recheck()
            assert (anonymous_ended.is_set(), holder_ended.is_set()) == (True, False)
            await there.revoke(made.id)
            await here._recheck()
            assert holder_ended.is_set()


@pytest.mark.anyio
@pytest.mark.parametrize("path", ["/v1/new", "/new"])
async def test_a_route_without_a_rule_needs_the_admin_token(path):
    app, router, settings = FastAPI(), APIRouter(), ApiSettings(admin_token="a")
    router.get(path)(lambda: {})
    app.include_router(router)
    tokens = Tokens(MemoryStore(SYSTEM_CLOCK, Caps()), settings, SYSTEM_CLOCK)
    transport = httpx.ASGITransport(Access(app, settings, tokens, app.router.routes))
    async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as http:
        assert [(await http.get(path, headers=bearer(token))).status_code for token in ("", "a")] == [
            401,
            200,
        ]
        assert (await http.get(f"{path}er")).status_code == 404
