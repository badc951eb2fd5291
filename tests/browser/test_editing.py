"""Editors' corrections, their log, and watches."""

from datetime import timedelta

import pytest
from playwright.sync_api import expect
from standardwebhooks import Webhook

from tests.support.hostile import MARKUP
from tests.support.posts import COMET, FLOOD, START, STRIKE, burst, story_about, three_stories
from tests.support.receivers import Receiver

pytestmark = pytest.mark.browser


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()


def test_a_story_is_pinned_retitled_and_hidden_and_each_is_undone_and_logged(desk, page):
    desk.open(three_stories())
    expect(desk.rows).to_have_count(3)
    last = desk.get("stories")["stories"][-1]
    rows, title = page.locator("#stories li"), desk.story.get_by_role("heading", level=2)
    desk.rows.last.click()
    expect(title).to_have_text(last["title"])

    press(desk.story, "Pin")
    expect(rows.first).to_contain_text("Pinned")
    expect(rows.first).to_have_attribute("data-key", last["id"])
    press(page, "Undo")
    expect(rows.last).to_have_attribute("data-key", last["id"])

    press(desk.story, "Retitle")
    page.get_by_role("textbox", name="Title").fill(MARKUP)
    page.keyboard.press("Enter")
    expect(title).to_have_text(MARKUP)
    expect(rows.last.locator(".source")).to_have_text("Title by an editor")
    press(page, "Undo")
    expect(title).to_have_text(last["title"])

    press(desk.story, "Hide")
    expect(rows).to_have_count(2)
    desk.view("Tools")
    page.get_by_role("link", name="Log").click()
    verbs = ["admin hid", "restored the automatic title", MARKUP, "unpinned", "admin pinned"]
    expect(page.locator("#log li")).to_contain_text(verbs)
    page.get_by_role("link", name="See the hidden stories").click()
    expect(rows).to_contain_text(["Hidden"])
    press(desk.story, "Unhide")
    expect(rows).to_have_count(0)
    expect(desk.story.get_by_role("button", name="Hide", exact=True)).to_be_visible()
    page.get_by_role("link", name="Clear the filters").click()
    expect(rows).to_have_count(3)


def test_a_merge_is_asked_about_first_on_a_phone_too(desk, page):
    page.set_viewport_size({"width": 340, "height": 700})
    desk.open(three_stories())
    survivor = story_about(desk.get("stories")["stories"], STRIKE)
    desk.row(FLOOD).get_by_role("heading").click()
    press(desk.story, "Merge")
    dialog = page.get_by_role("dialog")
    expect(dialog.get_by_role("radio")).to_have_count(2)
    press(dialog, "Merge")
    expect(dialog.get_by_role("alert")).to_contain_text("Choose the story")
    dialog.get_by_role("radio", name=STRIKE[1]).check()
    dialog.get_by_role("searchbox").press("Enter")
    expect(dialog.get_by_role("button", name="Merge")).to_be_enabled()
    assert len(desk.get("stories")["stories"]) == 3
    press(dialog, "Merge")
    expect(desk.story.locator(".figures dd").first).to_have_text("60")
    assert page.url.endswith(f"story={survivor['id']}")
    assert desk.fits()


def test_a_search_becomes_a_watch_that_is_tried_alerts_and_is_changed_and_removed(
    desk, page, expected_in_console
):
    expected_in_console.append("status of 422")
    page.set_viewport_size({"width": 340, "height": 700})
    search, dialog = f"{STRIKE[1]}, {COMET[1]}", page.get_by_role("dialog")
    earlier = [
        burst(subject, start=START + timedelta(minutes=5 * turn))
        for turn, subject in enumerate((FLOOD, STRIKE))
    ]
    desk.open(
        [*earlier[0], *earlier[1], {"text": "later", "time": (START + timedelta(minutes=9)).isoformat()}],
        f"q={search}",
    )
    press(page, "Watch")
    expect(dialog.locator("#watch-preview")).to_contain_text("It would have sent 1 message")
    expect(dialog.locator(".alerted")).to_contain_text(STRIKE[1])
    dialog.get_by_label("Send to").fill("nonsense")
    dialog.get_by_label("Name").fill(MARKUP)
    press(dialog, "Start watching")
    expect(dialog.get_by_role("alert")).to_contain_text("Target 1:")

    with Receiver() as receiver:
        receiver.answers["/gone"] += [(410, {})] * 2
        dialog.get_by_label("Send to").fill(f"{receiver.url}/hook\n{receiver.url}/gone\n")
        press(dialog, "Start watching")
        press(dialog, "Send a trial message")
        expect(dialog.locator(".deliveries li")).to_contain_text(["Delivered", "410"])
        (trial,) = receiver.received["/hook"]
        Webhook(dialog.get_by_label("Signing secret").input_value()).verify(trial.body, trial.headers)
        press(dialog, "Done")
        expect(page.locator("#secret")).to_have_value("")

        desk.view("Watches")
        expect(page.locator(".watches h2")).to_have_text(MARKUP)
        (made,) = desk.get("watches")["watches"]
        assert made["q"] == search
        press(page, "Change")
        dialog.get_by_label("Once in the top").fill("3")
        dialog.get_by_role("combobox", name="When").select_option(label="Daily digest")
        press(dialog, "Save")
        expect(page.locator(".watches")).to_contain_text("Daily digest")
        assert desk.get("watches")["watches"] == [made | {"top": 3, "digest": 86_400}]

        # A period that the form does not offer, and short enough to wait for.
        desk.patch(f"watches/{made['id']}", digest=1)
        desk.send(burst(COMET, start=START + timedelta(minutes=10)))
        alerts = page.locator("#watches .entries")
        expect(alerts).to_contain_text(COMET[1])
        expect(alerts.locator(".mark.good")).to_have_text("Delivered")
        expect(alerts.locator(".mark.bad")).to_have_text("Failed")
        expect(alerts.locator(".cause")).to_contain_text("410")
    assert desk.fits()

    press(page, "Change")
    expect(dialog.get_by_role("combobox", name="When")).to_have_value("1")
    press(dialog, "Cancel")
    press(page, "Remove")
    press(dialog, "Remove")
    expect(page.locator(".watches > li")).to_have_count(0)
    assert desk.get("watches")["watches"] == []
