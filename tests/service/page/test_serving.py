import re

import pytest

from hubbub_service.page.bundle import STATIC

TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def test_the_page_may_load_only_pictures_from_elsewhere_and_run_nothing_inline(server):
    response = server.http.get("/")
    policy = dict(
        rule.strip().split(" ", 1) for rule in response.headers["content-security-policy"].split(";")
    )
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
    assert policy.pop("img-src") == "'self' http: https:"
    assert {sources for name, sources in policy.items() if name.endswith("-src")} == {"'none'", "'self'"}
    assert "<title>Hubbub</title>" in response.text


def test_every_file_is_served_with_its_type_and_asked_for_again(server):
    for path in STATIC.rglob("*.*"):
        response = server.http.get(f"/static/{path.relative_to(STATIC)}")
        assert response.headers["content-type"].startswith(TYPES[path.suffix])
        assert response.headers["cache-control"] == "no-cache"
    assert (
        server.http.get(response.url, headers={"If-None-Match": response.headers["etag"]}).status_code == 304
    )


@pytest.mark.parametrize("path", ["missing.js", "desk", "", "%2e%2e/serving.py", "%00", "x" * 5_000], ids=len)
def test_nothing_else_is_served(server, path):
    response = server.http.get(f"/static/{path}")
    assert (response.status_code, response.json()["error"]) == (404, "not_found")


def test_the_api_docs_load_and_leave_the_page_out(server):
    document = re.search(r"url: '([^']+)'", server.http.get("/docs").text)[1]
    paths = server.get(document)["paths"]
    assert "/v1/stories.atom" in paths
    assert "/" not in paths
