"""The list's past: spans, moments and search."""

from datetime import timedelta

import pytest
from playwright.sync_api import expect

from tests.support.posts import COMET, FLOOD, START, STRIKE, burst
from tests.support.processes import HubbubProcess

pytestmark = pytest.mark.browser
WIDTHS = pytest.mark.parametrize("width", [1280, 340])
AWAY = {"error": "unavailable", "message": "Try again shortly: no connection"}


def story_at(subject, hours):
    """It lasts long enough to be in one of the archive's lists."""
    start = START + timedelta(hours=hours)
    return burst(subject, start=start) + burst(
        subject, 5, start=start + timedelta(minutes=3), prefix=f"later-{subject[1]}"
    )


def two_days():
    return story_at(FLOOD, 0) + story_at(STRIKE, 44) + story_at(COMET, 48)


@WIDTHS
def test_hours_and_days_are_caught_up_on_in_the_time_of_the_stream(desk, page, width):
    page.set_viewport_size({"width": width, "height": 800})
    desk.open(two_days())
    desk.view("Catch up")
    expect(desk.rows).to_have_count(2)
    expect(desk.row(FLOOD)).to_have_count(0)
    strike, comet = (desk.row(each).locator(".area").bounding_box() for each in (STRIKE, COMET))
    assert strike["x"] + strike["width"] < comet["x"]
    assert desk.fits()

    page.get_by_role("link", name="Last hour").click()
    desk.expect_rows(COMET[1])
    page.get_by_label("Day", exact=True).fill("2024-03-02")
    desk.expect_rows(FLOOD[1])
    assert page.url.endswith("since=2024-03-02T00:00:00Z&until=2024-03-03T00:00:00Z")
    page.reload()
    expect(page.get_by_label("Day", exact=True)).to_have_value("2024-03-02")
    desk.rows.get_by_role("heading").click()
    expect(desk.story).to_contain_text("It ran 2 Mar 2024, 09:00 to 09:03")
    page.go_back()
    page.go_back()
    desk.expect_rows(COMET[1])

    page.get_by_label("Day", exact=True).fill("2024-02-01")
    expect(page.locator(".empty")).to_contain_text("The archive covers 2 Mar 2024")


def test_a_reader_who_comes_back_is_offered_what_they_missed(desk, page):
    desk.open(story_at(COMET, -3) + story_at(FLOOD, 0), "view=catchup")
    expect(desk.row(COMET)).to_be_visible()
    left_at = desk.get("status")["time"]
    expect(page.get_by_text("Since my last visit")).to_have_attribute("aria-disabled", "true")
    page.goto("about:blank")
    desk.open(story_at(STRIKE, 4))
    expect(page.locator("#missed")).to_contain_text("since 2 Mar, 09:03")
    page.reload()
    page.get_by_role("link", name="See what you missed").click()
    expect(page.get_by_role("link", name="Since my last visit")).to_have_attribute("aria-current", "true")
    expect(desk.row(STRIKE).locator(".rates")).to_contain_text("No. 1")
    expect(desk.row(COMET)).to_have_count(0)
    assert page.url.endswith(f"since={left_at}")


@WIDTHS
def test_the_axis_takes_the_list_back_to_a_moment(desk, page, width):
    page.set_viewport_size({"width": width, "height": 800})
    desk.open(story_at(FLOOD, 0) + story_at(STRIKE, 5))
    expect(desk.rows.first).to_contain_text(STRIKE[1])
    slider = page.get_by_role("slider")
    slider.click(position={"x": slider.bounding_box()["width"] / 10, "y": 18})
    desk.expect_rows(FLOOD[1])
    assert "at=2024-03-02T09:" in page.url
    assert desk.fits()
    page.reload()
    desk.expect_rows(FLOOD[1])

    page.get_by_label("Moment").fill("2024-03-01T12:00")
    expect(page.get_by_role("heading", name="No stories at that moment")).to_be_visible()
    page.go_back()
    expect(desk.rows.first).to_contain_text(STRIKE[1])
    page.go_forward()
    page.get_by_role("link", name="Back to now").click()
    expect(desk.rows.first).to_contain_text(STRIKE[1])


def test_a_search_finds_running_stories_and_then_pages_through_the_archive(desk, page):
    subjects = [
        (f"Zar{a}{b}k Vol{a}{b}n", f"Tov{a}{b}mark", f"quar{a}{b}th") for a in "bdfgklmn" for b in "aio"
    ]
    posts = [
        post
        for turn, subject in enumerate(subjects)
        for post in burst(subject, 15, start=START + timedelta(hours=8 * turn))
    ]
    for post in posts[7::15]:
        post["text"] += " reunion"
    desk.open(posts, "q=reunion")
    expect(desk.rows).to_have_count(20)
    page.get_by_role("button", name="More results").click()
    expect(desk.rows).to_have_count(len(subjects))
    expect(page.get_by_role("button", name="More results")).to_have_count(0)
    expect(page.locator("#search-hint")).to_be_visible()

    search = page.get_by_role("searchbox", name="Search stories")
    search.fill("EU")
    expect(page.get_by_role("heading", name="No story matches")).to_be_visible()
    search.fill("tovba*, tovnomark")
    desk.expect_rows("Tovnomark", "Tovbamark")
    expect(page.locator("#also-found a.row")).to_contain_text(["Tovbamark"])


def test_an_address_that_makes_no_sense_opens_on_the_news(desk):
    desk.open(burst(FLOOD), "view=catchup&at=noon&since=9999999-01-01&hours=-1&tab=x")
    desk.expect_rows(FLOOD[1])


def test_while_the_archive_is_away_the_live_list_works(desk, page, expected_in_console):
    """The embedded database cannot be taken away, so its routes' answers are replaced on their way."""
    expected_in_console.append("status of 503")
    for route in ("**/v1/archive?*", "**/posts?*"):
        page.route(route, lambda route: route.fulfill(status=503, json=AWAY))
    desk.open(burst(FLOOD), "q=varnholm")
    desk.expect_rows(FLOOD[1])
    expect(page.locator("#list-end")).to_contain_text("The archive cannot be reached")
    expect(desk.story).to_contain_text("The archive cannot be reached")
    expect(desk.story.locator(".posts .post").first).to_be_visible()
    desk.view("Catch up")
    expect(page.get_by_role("heading", name="The archive cannot be reached")).to_be_visible()
    expect(page.locator("#freshness")).not_to_contain_text("Disconnected")
    page.unroute_all()
    desk.expect_rows(FLOOD[1])


def test_a_server_with_no_archive_says_so(page, tmp_path):
    with HubbubProcess("serve", "--data-dir", tmp_path, "--archive", "off") as server:
        server.ready().send(burst(FLOOD))
        page.goto(f"{server.url}/?view=catchup")
        expect(page.get_by_role("heading", name="This server keeps no archive")).to_be_visible()
        page.get_by_role("link", name="Go to the live list").click()
        expect(page.locator("a.row")).to_contain_text([FLOOD[1]])
        expect(page.get_by_role("slider")).to_be_disabled()
        page.get_by_role("link", name="All posts").click()
        expect(page.get_by_role("article")).to_contain_text("This server keeps no archive")
        page.goto("about:blank")
