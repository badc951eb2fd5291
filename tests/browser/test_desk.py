import json
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from tests.support.hostile import ENTITIES, MARKUP, hostile_posts
from tests.support.posts import COMET, FLOOD, START, STRIKE, burst, story_about, three_stories
from tests.support.processes import HubbubProcess

pytestmark = pytest.mark.browser


def test_a_story_appears_over_the_feed_and_opens_at_a_link_that_can_be_shared(desk, page):
    with page.expect_websocket() as opened:
        desk.open()
    frames = []
    opened.value.on("framereceived", lambda frame: frames.append(json.loads(frame)["type"]))
    expect(page.get_by_role("heading", name="Waiting for posts")).to_be_visible()

    desk.send(burst(FLOOD, url="https://posts.example/flood"))
    expect(desk.row(FLOOD)).to_contain_text("30 posts")
    if "story.started" not in frames:
        opened.value.wait_for_event("framereceived", lambda frame: "story.started" in frame)
    expect(page.locator("#freshness")).to_contain_text("as of 2 Mar 2024, 09:00")

    desk.row(FLOOD).click()
    story = story_about(desk.get("stories")["stories"], FLOOD)
    assert page.url.endswith(f"story={story['id']}")
    page.reload()
    for post in story["posts"]:
        expect(desk.story.get_by_text(post["text"], exact=True).and_(page.locator(".text"))).to_have_count(1)
    expect(desk.story.get_by_role("link", name="posts.example").first).to_have_attribute(
        "href", "https://posts.example/flood"
    )
    expect(desk.story.locator(".milestones")).to_contain_text("Started")
    expect(desk.story.locator(".standfirst")).to_contain_text("posts an hour")
    expect(desk.story).not_to_contain_text("dense")
    desk.tab("Analysis")
    expect(desk.story.locator(".graph text", has_text="Varnholm")).to_be_visible()


def test_the_list_keeps_still_under_the_pointer(desk, page):
    desk.open(burst(FLOOD))
    desk.row(FLOOD).hover()
    box = desk.row(FLOOD).bounding_box()
    desk.send(burst(STRIKE, 90, start=START + timedelta(minutes=1)))
    expect(page.get_by_role("button", name="Show 1 new story")).to_be_visible()
    assert (desk.rows.count(), desk.row(FLOOD).bounding_box()) == (1, box)
    page.mouse.move(0, 0)
    expect(desk.rows).to_contain_text([STRIKE[1], FLOOD[1]])


def test_a_raised_threshold_is_previewed_then_takes_stories_away_until_it_is_undone(desk, page):
    desk.open(three_stories(), "view=tune")
    usual = desk.get("threshold")["value"]
    field = page.get_by_role("spinbutton", name="Threshold")
    expect(field).to_have_value(str(usual))
    field.fill("0.99")
    expect(page.locator("#threshold-preview .going li")).to_have_count(3)
    assert desk.get("threshold")["value"] == usual

    page.get_by_role("button", name="Apply").click()
    page.get_by_role("button", name="Undo").focus()  # which keeps it on the screen
    page.evaluate("document.querySelector('#views a').click()")
    expect(page.locator(".empty")).to_contain_text("threshold of 0.99")
    expect(desk.rows).to_have_count(0)
    page.keyboard.press("Enter")
    expect(desk.rows).to_have_count(3)

    desk.view("Tools")
    page.get_by_label("At least").fill("1")
    page.get_by_role("button", name="Keep in this range").click()
    expect(page.locator("#threshold-now")).to_contain_text("automatic")
    assert desk.get("threshold")["auto"] == {"min": 1, "max": 5000}


def test_entities_and_authors_are_blocked_from_a_story_and_unblocked(desk, page):
    desk.open(burst(FLOOD))
    author = desk.get("stories")["stories"][0]["posts"][0]["author"]
    page.get_by_role("button", name=f"Block author {author}", exact=True).click()
    expect(desk.story.get_by_text(author, exact=True)).to_have_count(0)
    desk.tab("Analysis")
    page.get_by_role("button", name="Block Varnholm", exact=True).click()
    expect(page.locator("#toast")).to_contain_text("Blocked Varnholm")
    assert desk.get("blocklist") == {"authors": [author], "entities": ["Varnholm"]}

    desk.view("Tools")
    page.get_by_role("button", name="Unblock Varnholm", exact=True).click()
    expect(page.locator("#blocklist bdi")).to_have_text([author])
    assert desk.get("blocklist") == {"authors": [author], "entities": []}


def test_a_phone_has_room_for_it_and_the_keyboard_is_enough(desk, page):
    page.set_viewport_size({"width": 340, "height": 700})
    desk.open(three_stories())
    expect(desk.rows).to_have_count(3)
    assert desk.fits()
    page.keyboard.press("/")
    page.keyboard.type("quennell")
    expect(desk.rows).to_contain_text([COMET[1]])
    expect(desk.rows).to_have_count(1)
    for key in ("Tab", "j", "Enter"):
        page.keyboard.press(key)
    expect(desk.story).to_contain_text(COMET[1])
    expect(desk.rows).to_be_hidden()
    assert desk.fits()
    page.keyboard.press("Escape")
    expect(desk.rows).to_be_focused()


def test_a_story_that_has_ended_can_still_be_read(desk, page):
    desk.open(burst(FLOOD) + burst(STRIKE, start=START + timedelta(days=30)))
    expect(desk.rows).to_contain_text([STRIKE[1]])
    page.get_by_role("button", name="Filters").click()
    page.get_by_label("Which stories").select_option(label="Ended")
    desk.row(FLOOD).click()
    expect(desk.story.locator(".milestones")).to_contain_text("Ended")
    expect(desk.story.locator(".figures")).to_contain_text("30 d ago")
    desk.tab("Analysis")
    expect(desk.story.locator(".graph text", has_text=FLOOD[1])).to_be_visible()


def test_streams_are_chosen_and_a_missing_one_is_explained(desk, page, expected_in_console):
    expected_in_console.append("status of 404")
    desk.open(burst(FLOOD), "story=999")
    expect(page.get_by_role("heading", name="Story not found")).to_be_visible()
    page.get_by_label("Stream").select_option("default")
    expect(page.get_by_role("heading", name="Waiting for posts")).to_be_visible()
    page.goto(f"{page.url}?stream=absent")
    expect(page.locator("#banners")).to_contain_text("There is no stream absent")


def test_the_theme_follows_the_system_until_another_is_chosen(desk, page):
    def is_dark():
        return page.evaluate("getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0] < 128")

    page.emulate_media(color_scheme="dark")
    desk.open()
    assert is_dark()
    page.get_by_role("button", name="Switch between light and dark").click()
    page.reload()
    assert not is_dark()


def test_hostile_text_does_nothing(desk, page):
    desk.open(hostile_posts(), "slight=true")
    expect(desk.story.locator(".post").first).to_contain_text(MARKUP)
    expect(desk.story.locator(".post a")).to_have_count(0)
    desk.tab("All posts")
    expect(desk.story.locator(".all-posts .post").last).to_contain_text(MARKUP)
    expect(page.locator("main :is(img, b, i, u, script, [onload], .post a)")).to_have_count(0)
    desk.tab("Analysis")
    assert set(desk.story.locator(".chip bdi").all_text_contents()) == set(ENTITIES)
    desk.view("Tools")
    page.get_by_role("link", name="Snapshots").click()
    expect(page.locator("#snapshot-result text", has_text=ENTITIES[0])).to_be_visible()
    expect(page.locator("main :is(img, b, i, u, script, [onload])")).to_have_count(0)
    assert page.evaluate("window.harmed") is None


def test_posts_read_as_they_were_written_right_to_left_too(desk):
    desk.open([post | {"text": f"גשר &amp; {post['text']}"} for post in burst(FLOOD)], "slight=true")
    expect(desk.story.locator(".post .text").first).to_have_css("direction", "rtl")
    expect(desk.story.locator(".post .text").first).to_contain_text("גשר & the")
    expect(desk.story.locator(".byline").first).to_have_css("direction", "ltr")


def test_each_snapshot_is_drawn(desk, page):
    subjects = [
        (f"Zar{letter}ik Vol{letter}un", f"Tov{letter}mark", f"quar{letter}ith") for letter in "bdfgklmn"
    ]
    bursts = [burst(subject, start=START + timedelta(minutes=turn)) for turn, subject in enumerate(subjects)]
    for number, post in enumerate(bursts[3]):
        post.update(author=f"ring_{number % 6}", text=f"{post['text']} @ring_{(number + 1) % 6}")
    desk.open([post for posts in bursts for post in posts], "view=snapshots")
    result = page.locator("#snapshot-result")

    def run(kind, **fields):
        page.get_by_role("link", name=kind).click()
        for label, value in fields.items():
            page.locator("#snapshot-form").get_by_label(label).fill(value)
        page.get_by_role("button", name="Run").click()
        expect(result).to_have_attribute("aria-busy", "false")

    run("Heaviest", Entities="3", Groups="2")
    found = desk.get("snapshots/heaviest", k=3, top=2)["subgraphs"]
    expect(result.locator(".graph text")).to_have_text([name for group in found for name in group["nodes"]])

    run("Overlapping", Push="0", Groups="12")
    found = desk.get("snapshots/overlapping", k=12, beta=0, max_size=10)["subgraphs"]
    names = [name for group in found for name in group["nodes"]]
    shared = {name for name in names if names.count(name) > 1}
    assert shared
    assert set(result.locator(".node.shared text").all_text_contents()) == shared
    assert result.locator(".halo").count() == len(found)

    run("Scan", Groups="1", Most="3")
    expect(result).to_contain_text("were expected")
    expect(result.locator(".graph")).to_have_count(1)

    run("Motifs")
    expect(result.locator(".card").first.locator(".motif").first).to_contain_text("ring")
    result.get_by_role("link").first.click()
    expect(desk.story).to_contain_text(subjects[3][1])


def test_it_asks_for_each_token_when_needed_and_outlasts_a_restart(page, tmp_path, expected_in_console):
    expected_in_console += [
        "status of 401",
        "status of 403",
        "status of 503",
        "net::ERR_",
        "WebSocket connection",
    ]
    tokens = {"HUBBUB_ADMIN_TOKEN": "admin-secret", "HUBBUB_READ_TOKEN": "read/sécret?>"}
    rows, freshness = page.locator("a.row"), page.locator("#freshness")

    def answer(question, token):
        expect(page.get_by_role("dialog")).to_contain_text(question)
        page.get_by_role("textbox", name="Token").fill(token)
        page.keyboard.press("Enter")

    with HubbubProcess("serve", "--data-dir", tmp_path, env=tokens, token="admin-secret") as server:
        server.ready().send(burst(FLOOD, start=None))
        page.goto(server.url)
        answer("read token", "a guess")
        answer("did not accept", tokens["HUBBUB_READ_TOKEN"])
        expect(rows).to_contain_text([FLOOD[1]])
        expect(freshness).to_contain_text("Live")

        server.kill()
        expect(freshness).to_contain_text("Disconnected")
        expect(rows).to_contain_text([FLOOD[1]])
        with page.expect_websocket() as reopened:
            server.start()
        with reopened.value.expect_event("framereceived", lambda frame: STRIKE[1] in frame):
            server.ready().send(burst(STRIKE, start=None))
        expect(rows).to_have_count(2)
        expect(freshness).to_contain_text("Live")

        page.get_by_role("link", name="All posts").click()
        with page.expect_download() as downloading:
            page.get_by_role("button", name="Download CSV").click()
        assert "_reader_0" in downloading.value.path().read_text()

        editors_only = page.locator("[data-action=hide], #watch-search:visible, #views [href*=watches]")
        expect(editors_only).to_have_count(0)
        page.get_by_role("button", name="Block author").first.click()
        answer("admin token", "admin-secret")
        expect(page.locator("#toast")).to_contain_text("Blocked")
        expect(editors_only).to_have_count(3)


@pytest.mark.parametrize(
    ("status", "state", "words"),
    [
        ({"lag_seconds": 130, "lag_records": 900}, "Behind", "2 min behind"),
        ({"sources": [{"name": "demo", "state": "running"}]}, "Warming up", "invented"),
        (
            {
                "sources": [
                    {"name": "bluesky", "state": "running"},
                    {"name": "x", "state": "failed", "detail": "The token was refused."},
                ]
            },
            "Source down",
            "refused",
        ),
    ],
)
def test_it_says_what_state_the_server_reports(desk, page, status, state, words):
    """These states pass too quickly to catch, so the real server's status is amended on its way."""
    page.route("**/v1/status?*", lambda route: route.fulfill(json=desk.get("status") | status))
    desk.open()
    expect(page.locator("#freshness")).to_contain_text(state)
    expect(page.locator("#banners")).to_contain_text(words)
