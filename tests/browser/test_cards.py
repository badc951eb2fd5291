"""Link cards, pictures, and the post that matched a search."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.support.hostile import MARKUP
from tests.support.posts import FLOOD, burst
from tests.support.processes import HubbubProcess

pytestmark = pytest.mark.browser


class _Picture(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.referrers[self.path] = self.headers["Referer"]
        self.send_response(200)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        if self.path != "/broken":
            self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="6" height="4"/>')

    def log_message(self, *_):
        pass


@pytest.fixture
def pictures():
    """A host of pictures. Its `referrers` has each path that was asked for."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Picture) as host:
        host.url, host.referrers = f"http://127.0.0.1:{host.server_port}", {}
        threading.Thread(target=host.serve_forever, args=[0.01], daemon=True).start()
        yield host
        host.shutdown()


def illustrated(host):
    posts = burst(FLOOD, 45)
    for post in posts[5:10]:
        post["links"] = [{"url": f"{host}/article", "title": "Bridge shut", "image": f"{host}/card"}]
    posts[0]["media"] = [{"url": f"{host}/first", "alt": MARKUP}, {"url": f"{host}/broken", "alt": "A ferry"}]
    posts[0]["quoted_text"] = MARKUP
    posts[1] |= {"sensitive": True, "media": [f"{host}/covered"]}
    return posts


def test_cards_and_pictures_load_with_no_referrer_and_not_under_a_cover(desk, page, server, pictures):
    page.set_viewport_size({"width": 340, "height": 800})
    posts = illustrated(pictures.url)
    posts[2]["media"] = [f"{server.url}/v1/status"]
    desk.open(posts, "slight=true")
    desk.rows.get_by_role("heading").click()
    card = desk.story.locator("[data-key='Most shared links'] a")
    expect(card).to_contain_text("Bridge shut")
    expect(card).to_contain_text("in 5 posts")
    card.scroll_into_view_if_needed()
    expect(card.locator("img")).to_have_js_property("naturalWidth", 6)

    desk.tab("All posts")
    first, covered, local = (desk.story.locator(".all-posts .post").nth(index) for index in range(3))
    first.scroll_into_view_if_needed()
    expect(first.locator(".pictures")).to_have_text("Picture: A ferry")
    expect(first.get_by_alt_text(MARKUP)).to_have_js_property("naturalWidth", 6)
    expect(first.locator("blockquote")).to_have_text(MARKUP)
    expect(local.locator(".pictures:not(:has(img))")).to_have_text("Picture")
    assert "/covered" not in pictures.referrers
    covered.get_by_text("Marked as sensitive").click()
    expect(covered.locator("img")).to_have_js_property("naturalWidth", 6)
    assert pictures.referrers == dict.fromkeys(["/card", "/first", "/broken", "/covered"])
    assert desk.fits()


def test_with_remote_images_off_none_is_asked_for_or_allowed(page, tmp_path, pictures):
    with HubbubProcess(
        "serve", "--data-dir", tmp_path, "--idle-clock", "off", "--remote-images", "off"
    ) as server:
        server.ready().send(illustrated(pictures.url))
        response = page.goto(f"{server.url}/?slight=true")
        assert "img-src 'self';" in response.headers["content-security-policy"]
        expect(page.locator("[data-key='Most shared links']")).to_contain_text("Bridge shut")
        expect(page.locator(".first-report")).to_contain_text("Picture: A ferry")
        expect(page.locator("main img")).to_have_count(0)
        page.goto("about:blank")
    assert pictures.referrers == {}


def test_a_search_shows_the_post_that_matched(desk):
    posts = burst(FLOOD)
    posts[20]["text"] += f" and a kayak {MARKUP}"
    desk.open(posts, "q=kayaks")
    expect(desk.rows.locator(".match mark")).to_have_text("kayak")
    expect(desk.rows.locator(".match")).to_contain_text(MARKUP)
    expect(desk.story.locator("[data-key='Matches your search'] .text")).to_have_text(posts[20]["text"])
