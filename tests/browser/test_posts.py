"""A story's posts."""

import csv

import pytest
from playwright.sync_api import expect

from tests.support.posts import FLOOD, burst
from tests.support.reports import QUAKE, reports

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("width", [1280, 340])
def test_the_first_report_leads_and_all_posts_are_paged_and_downloaded(desk, page, width):
    page.set_viewport_size({"width": width, "height": 800})
    posts = burst(FLOOD, 70)
    texts = [post["text"] for post in posts]
    desk.open(posts)
    desk.rows.get_by_role("heading").click()
    expect(desk.story.locator(".first-report .text")).to_have_text(texts[:1])

    desk.tab("All posts")
    shown = desk.story.locator(".all-posts .text")
    expect(shown).to_have_text(texts[:50])
    page.get_by_role("button", name="More posts").click()
    expect(shown).to_have_text(texts)
    page.get_by_role("link", name="Latest first").click()
    page.reload()
    expect(shown).to_have_text(texts[::-1][:50])
    assert desk.fits()

    with page.expect_download() as downloading:
        page.get_by_role("button", name="Download CSV").click()
    assert downloading.value.suggested_filename.endswith(".csv")
    with downloading.value.path().open(encoding="utf-8-sig", newline="") as file:
        assert [row["text"] for row in csv.DictReader(file)] == texts[::-1]


def test_web_addresses_become_links_and_authors_go_by_name(desk):
    posts = burst(FLOOD)
    posts[0] |= {"author": "ann.example", "author_name": "Ann Vale", "url": "https://posts.example/1"}
    posts[0]["links"] = ["https://news.example/a?b=1&c=2", "https://news.example/apart"]
    posts[0]["text"] += (
        " https://news.example/a?b=1&c=2. (http://news.example/b) https://news.example/c_(d),"
        " javascript:harm() ftp://news.example/e https://news.example/cu…"
    )
    posts[1]["author"], posts[2]["author"] = "did:plc:abc234", "475403860"
    desk.open(posts, "tab=posts")
    first = desk.story.locator(".post").first
    expect(first.locator(".text")).to_have_text(posts[0]["text"])
    links = first.get_by_role("link").all()
    assert [link.get_attribute("href") for link in links] == [
        "https://news.example/a?b=1&c=2",
        "http://news.example/b",
        "https://news.example/c_(d)",
        "https://news.example/apart",
        "https://posts.example/1",
    ]
    assert {link.get_attribute("rel") for link in links} == {"noopener noreferrer"}
    names = desk.story.locator(".byline strong").all_text_contents()
    assert names[:2] == ["Ann Vale", posts[3]["author"]]


def test_a_sensitive_post_is_covered_until_asked_for_and_gives_no_title(desk, page):
    posts = reports(QUAKE, 31, sensitive=True)
    desk.open(posts[:30], "slight=true")
    (story,) = desk.get("stories", slight=True)["stories"]
    expect(desk.rows.get_by_role("heading")).to_have_text(story["headline"])
    expect(desk.story.get_by_role("heading", level=2)).to_have_text(story["headline"])
    first = desk.story.locator(".first-report")
    expect(first).to_contain_text("Marked as sensitive")
    expect(page.locator(".text:visible")).to_have_count(0)
    expect(desk.rows.locator(".lead")).to_be_empty()

    first.get_by_text("Marked as sensitive").click()
    desk.send(posts[30:])
    expect(desk.story.locator(".figures dd").first).to_have_text("31")
    expect(page.locator(".text:visible")).to_have_text([posts[0]["text"]])
