import base64

import pytest
from websockets.exceptions import InvalidStatus

from tests.support.processes import HubbubProcess, receive, run_hubbub

TOKENS = {"HUBBUB_ADMIN_TOKEN": "admin-secret", "HUBBUB_READ_TOKEN": "read-secret"}
WRITES = [
    ("POST", "/v1/posts", {"text": "hello"}),
    ("PUT", "/v1/threshold", {"value": 0.5}),
    ("PUT", "/v1/blocklist", {}),
    ("DELETE", "/v1/posts/1", None),
]


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    with HubbubProcess("serve", "--data-dir", tmp_path_factory.mktemp("data"), env=TOKENS) as server:
        yield server.ready()


@pytest.mark.parametrize(("method", "route", "body"), WRITES)
def test_writes_need_the_admin_token(closed, method, route, body):
    def status(headers):
        return closed.http.request(method, route, json=body, headers=headers).status_code

    assert [status({}), status(bearer("wrong")), status(bearer("read-secret"))] == [401, 401, 403]
    assert status(bearer("admin-secret")) in (200, 202)


def test_the_read_token_closes_every_route_that_has_data(closed):
    paths = closed.get("/openapi.json")["paths"]
    routes = [path for path, methods in paths.items() if "get" in methods and path.startswith("/v1")]
    assert {closed.http.get(route).status_code for route in routes} == {401}
    for route in ("/healthz", "/readyz", "/metrics"):
        assert closed.http.get(route).status_code == 200
    for token in TOKENS.values():
        assert closed.http.get("/v1/stories", headers=bearer(token)).status_code == 200
    assert closed.http.get("/v1/stories.atom").headers["www-authenticate"].startswith("Basic")
    assert closed.http.get("/v1/stories.atom", auth=("reader", "read-secret")).status_code == 200
    assert "secret" not in closed.output


def test_the_feed_takes_its_token_as_a_header_or_a_subprotocol(closed):
    with pytest.raises(InvalidStatus, match="401"), closed.feed():
        pass
    encoded = base64.urlsafe_b64encode(b"read-secret").decode().rstrip("=")
    for options in (
        {"additional_headers": bearer("read-secret")},
        {"subprotocols": ["hubbub", f"bearer.{encoded}"]},
    ):
        with closed.feed(**options) as feed:
            assert receive(feed)["type"] == "snapshot"


def test_the_admin_token_alone_leaves_reads_open(serve):
    with serve(env={"HUBBUB_ADMIN_TOKEN": "admin-secret"}).ready() as server:
        assert server.http.get("/v1/stories", headers={"Host": "news.example"}).status_code == 200
        assert server.http.post("/v1/posts", json={"text": "hello"}).status_code == 401


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Origin": "http://localhost:1"},
    ],
)
def test_without_a_token_other_sites_are_refused(server, headers):
    assert server.http.get("/v1/stories", headers=headers).status_code == 403
    assert server.http.post("/v1/posts", json={"text": "hello"}, headers=headers).status_code == 403


def test_the_feed_admits_only_its_own_origin(server):
    with pytest.raises(InvalidStatus, match="403"), server.feed(origin="https://other.example"):
        pass
    with server.feed(origin=server.url) as feed:
        assert receive(feed)["type"] == "snapshot"


def test_it_will_not_leave_loopback_without_a_token(tmp_path):
    result = run_hubbub("serve", "--host", "0.0.0.0", "--port", 0, "--data-dir", tmp_path / "data")
    assert result.returncode == 1
    assert "HUBBUB_ADMIN_TOKEN" in result.stderr
