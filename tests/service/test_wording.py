import pytest

from hubbub_schemas.posts import Post
from hubbub_schemas.stories import Story
from hubbub_service.wording import counted, readable, title_source


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("tea &amp; toast &lt;3", "tea & toast <3"),
        ("write &amp;lt; for it", "write &lt; for it"),
        ("in HTML, & is &amp;", "in HTML, & is &amp;"),
        ("<b> is &lt;b&gt;", "<b> is &lt;b&gt;"),
    ],
)
def test_escapes_are_undone_once_and_only_where_all_are_escaped(text, shown):
    assert readable(text) == shown


@pytest.mark.parametrize(
    ("fields", "source"),
    [
        ({"author": "ann", "text": "Bridge shut"}, "ann"),
        ({"text": "RT @harbour_news: Bridge shut"}, "@harbour_news"),
        ({"author": "ann", "text": "RT @harbour_news: Bridge shut"}, "ann, reposting @harbour_news"),
        ({"text": "Bridge shut, says @harbour_news: go round"}, ""),
    ],
)
def test_a_title_is_credited_to_its_own_post(fields, source):
    posts = [Post(id="1", text="Another", author="bob"), Post(id="2", **fields)]
    assert title_source(Story.model_construct(posts=posts, title_post_id="2")) == source
    assert title_source(Story.model_construct(posts=posts, title_post_id=None)) == ""


def test_counts_agree_with_their_nouns():
    assert [counted(count, "story", "stories") for count in (0, 1)] == ["0 stories", "1 story"]
    assert counted(1200, "post") == "1,200 posts"
