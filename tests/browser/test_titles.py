import pytest
from playwright.sync_api import expect

from tests.support.hostile import MARKUP
from tests.support.reports import QUAKE, quake_and_final, reports

pytestmark = pytest.mark.browser
WIDTHS = pytest.mark.parametrize("width", [1280, 340])


@WIDTHS
def test_a_story_leads_with_its_title_and_whose_it_is(desk, page, width):
    page.set_viewport_size({"width": width, "height": 800})
    desk.open(reports(QUAKE, 30))
    (story,) = desk.get("stories")["stories"]
    (post,) = [post for post in story["posts"] if post["id"] == story["title_post_id"]]
    expect(desk.rows.get_by_role("heading")).to_have_text(story["title"])
    expect(desk.rows.locator(".lead")).to_have_text(story["headline"])
    expect(desk.rows.locator(".chip")).to_have_text(["Disaster", "Kenya"])
    source = page.locator("#stories .source").get_by_role("link", name=post["author"])
    expect(source).to_have_attribute("href", post["url"])
    source.click(trial=True)
    assert desk.fits()

    desk.rows.get_by_role("heading").click()
    expect(desk.story.get_by_role("heading", level=2)).to_have_text(story["title"])
    expect(desk.story.locator(".source")).to_contain_text(post["author"])
    expect(desk.story.locator(".posts .text").first).not_to_have_text(post["text"])


def test_developments_come_in_order_and_no_post_is_shown_twice(desk, page):
    """Real developments take a long story, so the real server's answer is amended on its way."""
    desk.send(reports(QUAKE, 30))
    story = desk.get(f"stories/{desk.get('stories')['stories'][0]['id']}")
    first, second, third = ({"id": text, "text": text} for text in ("Shaking", "Roads shut", "Aid comes"))
    story |= {
        "title_post_id": first["id"],
        "posts": [first, third],
        "developments": [{"time": story["started_at"], "post": post} for post in (first, second, third)],
    }
    page.route("**/v1/stories/*", lambda route: route.fulfill(json=story))
    desk.open()
    expect(desk.story.locator(".developments .text")).to_have_text(["Roads shut", "Aid comes"])
    expect(desk.story.locator(".developments time")).to_have_count(2)
    expect(desk.story.locator(".posts .text")).to_have_text(["Shaking"])


@pytest.mark.parametrize(
    ("post", "source"),
    [
        ({"text": "RT @harbour_news: Bridge shut"}, "From @harbour_news"),
        ({"text": "RT @harbour_news: Bridge shut", "author": "ann"}, "From ann, reposting @harbour_news"),
        ({"text": "Bridge shut"}, "From a post"),
        ({"text": "Bridge shut", "author": "475403860"}, "From a post"),
        ({"text": "Bridge shut", "author": "did:plc:abc234"}, "From a post"),
        ({"text": "Bridge shut", "author": "did:plc:abc234", "author_name": "Ann Vale"}, "From Ann Vale"),
        ({"text": "Bridge shut", "author": MARKUP, "url": "javascript:window.harmed=1"}, f"From {MARKUP}"),
        (None, ""),
    ],
)
def test_a_title_stays_text_and_is_credited_with_what_is_known(desk, page, post, source):
    """The detector would choose none of these titles, so the real server's list is amended on its way."""
    desk.send(reports(QUAKE, 30))
    listed = desk.get("stories")
    listed["stories"][0] |= {"title": f"גשר {MARKUP}", "title_post_id": post and "quoted"}
    listed["stories"][0]["posts"] += [post | {"id": "quoted"}] if post else []
    page.route("**/v1/stories?*", lambda route: route.fulfill(json=listed))
    desk.open()
    expect(desk.rows.get_by_role("heading")).to_have_text(f"גשר {MARKUP}")
    expect(desk.rows.get_by_role("heading")).to_have_css("direction", "rtl")
    expect(page.locator("#stories .source")).to_have_text(source)
    expect(page.locator("#stories :is(img, b, .source a)")).to_have_count(0)


@WIDTHS
def test_filters_and_the_order_are_kept_in_the_address(desk, page, width):
    page.set_viewport_size({"width": width, "height": 800})
    desk.open(quake_and_final())
    desk.expect_rows("Varnholm", "Talmouth")
    # The list keeps still under the pointer, but not when the reader asks for another.
    desk.rows.first.get_by_role("heading").hover()
    page.get_by_role("button", name="Filters").click()
    page.get_by_label("Order", exact=True).select_option(label="Most posts")
    desk.expect_rows("Talmouth", "Varnholm")
    page.get_by_role("search").get_by_label("Category").select_option(label="Sport")
    desk.expect_rows("Talmouth")
    page.get_by_label("Language").select_option(label="English")
    page.get_by_role("search").get_by_label("Place").fill("kenya")
    expect(page.get_by_role("heading", name="No story passes these filters")).to_be_visible()
    query = "order=volume&category=sport&lang=en&place=kenya"
    assert page.url.endswith(query)
    assert page.get_by_role("link", name="feed reader").get_attribute("href").endswith(query)

    page.reload()
    expect(page.get_by_label("Language")).to_have_value("en")
    page.get_by_role("search").get_by_label("Category").select_option(label="Any category")
    desk.expect_rows("Varnholm")
    page.get_by_label("Language").select_option(label="French")
    page.get_by_role("link", name="Clear the filters").click()
    desk.expect_rows("Talmouth", "Varnholm")
    expect(page.get_by_role("search").get_by_label("Place")).to_have_value("")
