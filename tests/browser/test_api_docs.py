import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_the_api_docs_show_with_nothing_from_other_hosts(page, server):
    foreign = []
    page.route(lambda url: not url.startswith(server.url), lambda route: foreign.append(route.request.url))
    page.goto(f"{server.url}/docs")
    expect(page.get_by_text("/v1/snapshots/heaviest")).to_be_visible()
    assert foreign == []
