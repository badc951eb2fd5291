"""Real Chromium, driven by Playwright, and a real server for it to talk to."""

import itertools
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.processes import PATIENCE_SECONDS, HubbubProcess, eventually
from tests.support.skipping import skip_for

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
# Left to itself, Chromium calls its maker's servers.
FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
_stream_numbers = itertools.count()


# For a module only: while Playwright runs, its event loop keeps other tests from starting theirs.
@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        skip_for("Chromium")
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def expected_in_console():
    """A test adds the words of the complaints that it provokes. Any other fails it."""
    return []


@pytest.fixture
def page(browser, expected_in_console):
    page = browser.new_page(
        viewport={"width": 1280, "height": 800}, timezone_id="UTC", reduced_motion="reduce"
    )
    page.set_default_timeout(PATIENCE_SECONDS * 1000)
    console = []
    page.on("console", lambda message: console.append(message.text))
    page.on("pageerror", lambda error: console.append(error.stack))
    yield page
    page.context.close()
    assert [line for line in console if not any(words in line for words in expected_in_console)] == []


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    flags = "--idle-clock", "off", "--allow-private-targets"
    with HubbubProcess("serve", "--data-dir", tmp_path_factory.mktemp("data"), *flags) as process:
        yield process.ready()


class Desk:
    """The page, on a stream of the test's own."""

    def __init__(self, page, server):
        self._page, self._server = page, server
        self.stream = f"desk-{next(_stream_numbers)}"
        self.rows, self.story = page.locator("a.row"), page.get_by_role("article")

    def open(self, posts=(), place=""):
        if posts:
            self.send(posts)
        # This creates the stream, and stores its graph at once.
        self._server.http.put("/v1/blocklist", json={}, params={"stream": self.stream})
        self._settle()
        self._page.goto(f"{self._server.url}/?stream={self.stream}&{place}")

    def send(self, posts):
        self._server.send(posts, stream=self.stream)
        self._settle()

    def _settle(self):
        self._server.settled(stream=self.stream)
        eventually(lambda: self.get("status")["archive"]["lag_records"] == 0)

    def get(self, route, **query):
        return self._server.get(f"/v1/{route}", stream=self.stream, **query)

    def patch(self, route, **fields):
        self._server.http.patch(
            f"/v1/{route}", json=fields, params={"stream": self.stream}
        ).raise_for_status()

    def row(self, subject):
        return self.rows.filter(has_text=subject[1])

    def view(self, name):
        self._page.get_by_role("navigation", name="Views").get_by_role("link", name=name).click()

    def tab(self, name):
        self.story.get_by_role("navigation").get_by_role("link", name=name).click()

    def expect_rows(self, *words):
        expect(self.rows).to_have_count(len(words))
        expect(self.rows).to_contain_text(list(words))

    def fits(self):
        return self._page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.fixture
def desk(page, server):
    return Desk(page, server)
