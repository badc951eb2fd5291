import pytest

from hubbub_service.wording import counted, readable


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


def test_counts_agree_with_their_nouns():
    assert [counted(count, "story", "stories") for count in (0, 1)] == ["0 stories", "1 story"]
    assert counted(1200, "post") == "1,200 posts"
