import json

import pytest
from playwright.sync_api import expect

from hubbub_service.cli import main
from tests.support.hostile import MARKUP, hostile_posts
from tests.support.posts import COMET, FLOOD, STRIKE, three_stories
from tests.support.reports import QUAKE, reports

pytestmark = pytest.mark.browser


@pytest.fixture
def open_report(page, tmp_path):
    def replay_and_open(posts):
        (tmp_path / "posts.jsonl").write_text("\n".join(map(json.dumps, posts)))
        assert main(["replay", str(tmp_path / "posts.jsonl"), "--out", str(tmp_path / "out")]) == 0
        # Moved away from the other files, as when it is mailed.
        page.goto((tmp_path / "out" / "report.html").rename(tmp_path / "mailed.html").as_uri())

    return replay_and_open


def test_it_shows_cards_but_loads_no_pictures(open_report, page, server):
    card = {"url": "https://news.example/a", "title": "Bridge shut", "image": f"{server.url}/static/icon.svg"}
    open_report(reports(QUAKE, 30, links=[card], media=[card["image"]]))
    expect(page.locator("[data-key='Most shared links']")).to_contain_text("Bridge shut")
    expect(page.locator("main img")).to_have_count(0)


def test_stories_lie_on_one_timeline_and_open_at_their_own_links(open_report, page):
    open_report(three_stories())
    expect(page.get_by_role("heading", level=1)).to_have_text("3 stories in 90 posts")
    page.get_by_label("By time").check()
    rows = page.locator("a.row")
    expect(rows).to_contain_text([FLOOD[1], STRIKE[1], COMET[1]])
    starts = [area.bounding_box()["x"] for area in page.locator(".sparkline .area").all()]
    assert starts == sorted(set(starts))

    page.get_by_role("searchbox").fill("mouth")
    expect(rows).to_have_count(0)
    page.get_by_role("searchbox").fill("talmouth")
    rows.click()
    page.reload()
    expect(page.get_by_role("article").locator(".graph text", has_text=STRIKE[1])).to_be_visible()


def test_a_story_leads_with_its_title_and_whose_it_is(open_report, page, tmp_path):
    open_report(reports(QUAKE, 30))
    story = json.loads((tmp_path / "out" / "stories.jsonl").read_text())
    (post,) = [post for post in story["posts"] if post["id"] == story["title_post_id"]]
    expect(page.locator("a.row .title")).to_have_text(story["title"])
    expect(page.locator("a.row .source")).to_contain_text(f"From {post['author']}")
    expect(page.locator("article .source a")).to_have_attribute("href", post["url"])


def test_hostile_text_does_nothing(open_report, page):
    open_report(hostile_posts())
    expect(page.locator(".post").first).to_contain_text(MARKUP)
    expect(page.locator("main :is(img, b, i, u, script, [onload], .post a)")).to_have_count(0)
    assert page.evaluate("window.harmed") is None


def test_with_no_stories_it_says_why(open_report, page):
    open_report(three_stories()[:1])
    expect(page.locator(".empty")).to_contain_text("Only 1 post")
