"""The rules by which an export's records, columns and markup are found."""

import io
import json
import logging
import sys
import tracemalloc
import zipfile
from datetime import UTC, datetime

import openpyxl
import pytest

from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import Post
from hubbub_schemas.sources import FileSettings
from hubbub_service.cli import main
from hubbub_workers.files import read_posts
from hubbub_workers.files.unpacking import zstd
from tests.support.networks import summary
from tests.workers.files.test_exports import FOLDER

NOON, ISO, SECONDS = datetime(2024, 3, 14, 12, tzinfo=UTC), "2024-03-14T12:00:00Z", 1710417600
ONE, TWO = "Two tugs are leaving the harbour", "Soup is wanted at the school"


@pytest.fixture
def read(tmp_path):
    def read(content, **settings):
        content = content if isinstance(content, str | bytes) else json.dumps(content)
        (tmp_path / "input").write_bytes(content if isinstance(content, bytes) else content.encode())
        reader = read_posts([tmp_path / "input"], FileSettings(**settings))
        items = list(reader)
        read.notes, read.understood = " ".join(reader.notes), reader.understood
        return items

    return read


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def both(record):
    return [record(ONE), record(TWO)]


NESTED = {
    "fields in sibling objects": both(
        lambda text: {
            "legacy": {"full_text": text, "created_at": ISO},
            "core": {"user": {"screen_name": "ada"}},
        }
    ),
    "a caption under edges": both(
        lambda text: {
            "node": {
                "edge_media_to_caption": {"edges": [{"node": {"text": text}}]},
                "taken_at_timestamp": SECONDS,
                "owner": {"username": "ada", "full_name": "Ada Quill"},
            }
        }
    ),
    "text in runs": both(
        lambda text: {
            "message": {"runs": [{"text": text[:4]}, {"text": text[4:]}]},
            "ts": SECONDS,
            "by": "ada",
        }
    ),
    "a reply inside its post": {
        "body": ONE,
        "created": ISO,
        "author": "ada",
        "replies": {"comments": [{"text": TWO, "posted": SECONDS, "user": {"login": "ada"}}]},
    },
    "a thread with a title and a time": {
        "title": "About the ferry",
        "created_at": "2020-01-01",
        "stream": {"posts": both(lambda text: {"body": text, "created_at": ISO, "username": "ada"})},
    },
    "ids for keys": {
        "log": {f"k{n}": {"msg": t, "ts": SECONDS, "user": "ada"} for n, t in enumerate([ONE, TWO])}
    },
    "a frame by columns": {
        "text": {"0": ONE, "1": TWO},
        "date": {"0": ISO, "1": ISO},
        "user": {"0": "ada", "1": "ada"},
    },
    "a frame by rows": {"columns": ["text", "date", "user"], "data": both(lambda text: [text, ISO, "ada"])},
    "Twitter's names, and the time elsewhere": both(
        lambda text: {"text": text, "author_id": "ada", "date": ISO}
    ),
}


@pytest.mark.parametrize("name", NESTED)
def test_records_are_found_wherever_they_lie(read, name):
    assert [(post.text, post.time, post.author) for post in read(NESTED[name])] == both(
        lambda text: (text, NOON, "ada")
    )


def test_a_long_document_streams_and_a_cut_one_gives_what_it_holds(read, tmp_path):
    messages = [{"id": n, "date": ISO, "text": "word " * 1000} for n in range(10**12, 10**12 + 6000)]
    content = json.dumps({"chats": {"list": [{"name": "Quay", "messages": messages}]}})
    (path := tmp_path / "long").write_text(content)
    tracemalloc.start()
    count = sum(isinstance(item, Post) for item in read_posts([path]))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == len(messages)
    assert peak < len(content) / 4
    *posts, cut = read(content[:16_000])
    assert (len(posts), cut.reason) == (3, "not valid JSON: it is cut short")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Date (GMT+02:00)", "2024-03-14 14:00"),
        ("date,timezone", "2024-03-14 13:00,Europe/Oslo"),
        ("date,date_gmt", "2024-03-14 13:00,2024-03-14 12:00"),
        ("date,timestamp_taken", f"2024-03-14,{SECONDS}"),
        ("Post Date,Post Time", "2024-03-14,12:00 PM"),
        ("collected_at,when", f"2024-04-01T00:00:00Z,{ISO}"),
    ],
)
def test_the_time_is_the_posts_own_in_its_true_zone(read, header, cells):
    assert read(f"{header},text\n{cells},{ONE}\n")[0].time == NOON


def test_a_comment_has_neither_the_title_nor_the_id_nor_the_time_of_its_thread(read):
    header = "post_id,post_title,post_date,post_author,comment_id,comment_date,comment_author,comment_body\n"
    posts = read(header + "".join(f"p,On the ferry,2024-01-01,bo,c{n},{ISO},ada,{ONE} {n}\n" for n in (1, 2)))
    assert posts == [Post(id=f"c{n}", time=NOON, author="ada", text=f"{ONE} {n}") for n in (1, 2)]


def test_a_title_is_joined_unless_a_flag_says_otherwise(read):
    content = f"title,body\nTugs are coming,{ONE}\nSoup is wanted…,{TWO}\nOnly a title,[removed]\n"
    assert summary(read(content)) == [f"Tugs are coming\n\n{ONE}", TWO, "Only a title"]
    assert (
        summary(read(content, title_column="none"))
        == summary(read(content, text_column="body"))
        == [ONE, TWO]
    )


@pytest.mark.parametrize(
    ("content", "flag"),
    [
        (f"kiedy,wpis\n{ISO},{ONE}\n{ISO},{TWO}\n", "--text-column"),
        (f"kiedy,text\n{ISO},{ONE}\n", "--time-column"),
        (f"name,text\nada,{ONE}\n", "--author-column"),
        ("id,caption\n1,false\n2,true\n", "holds no words"),
        (f"date,text\n24/03/14 23:00,{ONE}\n24/03/15 01:00,{TWO}\n", "year first; --date-order dmy"),
        (f"date,text\n24/03/14 23:00,{ONE}\n", "year last; --date-order ymd"),
        (f"text\n<p>{ONE}</p>\n<p>{TWO}</p>\n", "--keep-markup"),
        (f"id,date,text\n1,2024-03-14,{ONE}\n1,2024-03-15,{TWO}\n", "--channel-column none"),
    ],
)
def test_a_guess_is_a_warning_that_names_its_flag(read, content, flag):
    assert all(isinstance(item, Post) for item in read(content))
    assert flag in read.notes


def test_two_columns_of_prose_with_unknown_names_are_refused(read):
    with pytest.raises(InputError, match="--text-column one of: raz, dwa"):
        read(f"raz,dwa\n{ONE},{TWO}\n{TWO},{ONE}\n")


def test_only_ids_that_collide_get_their_channel(read):
    content = f"id,channel,reply_to,text\n1,a,,{ONE}\n1,b,,{TWO}\n2,b,1,yes\n1,a,,{ONE}\n1,b,,{TWO}\n"
    posts = read(content)
    assert [post.id for post in posts] == ["1", "b/1", "2", "1", "b/1"]
    assert posts[2].reply_to == "b/1"
    assert [post.id for post in read(content, channel_column="none")] == ["1", "1", "2", "1", "1"]
    assert [post.id for post in read(content, channel_column="channel")][:3] == ["a/1", "b/1", "b/2"]


def test_an_id_that_collides_counts_once_though_its_row_waited_for_the_order_of_dates(read):
    content = f"id,channel,date,text\n1,a,03/04/2024,{ONE}\n1,b,05/04/2024,{TWO}\n2,a,13/04/2024,yes\n"
    assert [post.id for post in read(content)] == ["1", "b/1", "2"]
    assert "were kept apart: 1." in read.notes


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("one<p>it&#x27;s <i>two</i>", "one\n\nit's two"),
        ("&lt;p&gt;tea &amp;amp; toast&lt;/p&gt;", "tea & toast"),
        ("see <https://a.example|the map> &amp; <@U0123456|ada>", "see the map & @ada"),
        ("a [b]big[/b] [url=https://a.example]wave[/url]", "a big wave"),
        ("a **big** [wave](https://a.example/x_(y))", "a big wave"),
        ("it\\xe2\\x80\\x99s caf\\u00e9 \\ud83d\\udea2", "it’s café 🚢"),
        ("it‚Äôs a caf√©", "it’s a café"),
    ],
)
def test_markup_is_undone_unless_it_is_to_be_kept(read, written, meant):
    records = [{"text": written, "likes": 1}] * 2
    assert summary(read(records)) == [meant] * 2
    assert summary(read(records, keep_markup=True)) == [written] * 2


@pytest.mark.parametrize(
    "text",
    [
        "use <br> for a break, and <b>this</b> for bold",
        "R&D writes &amp; for it",
        "b'day is off, it's Ben's'",
        "my page shows Ã© in place of é",
        "“NÃO É”… 2 ** 3 ** 2",
        "[deleted] is all that it says",
        "the folder C:\\users\\xbox\\new",
    ],
)
def test_text_that_only_looks_like_markup_is_left_alone(read, text):
    texts = [ONE, text, TWO]
    assert summary(read([{"text": each, "likes": 1} for each in texts])) == texts


def test_a_kind_of_notice_is_told_from_a_kind_of_post(read):
    assert summary(read(f"type,text\nmessage,{ONE}\nservice,Bo came\nuser_joined,Bo came\n")) == [ONE]
    assert summary(read(f"type,text\nbilling,{ONE}\nservice,{TWO}\n")) == [ONE, TWO]


def test_only_hubbubs_own_entities_replace_extraction(read):
    foreign = [{"text": ONE, "entities": [{"offset": 0}]}, {"text": ONE, "date": ISO, "entities": []}]
    assert [post.entities for post in read(foreign)] == [None, None]
    own = [{"text": ONE, "time": ISO, "likes": 1, "entities": each} for each in (["tugs"], [])]
    assert [post.entities for post in read(own)] == [["tugs"], []]


def test_a_chat_log(read):
    posts = read(
        f"14/03/2024, 11:59 - Ada added Bo\n14/03/2024, 12:00 - Ada: {ONE}\nat last\n"
        f"14/03/2024, 12:01 - Bo: <Media omitted>\n14/03/2024, 12:02 - Bo: {TWO}\n"
    )
    assert [(post.author, post.text) for post in posts] == [("Ada", f"{ONE}\nat last"), ("Bo", TWO)]
    assert posts[0].time == NOON


@pytest.mark.parametrize("time", ["14/3/24, 12:00 p.\u00a0m.", "14.03.2024 12.00", "2024. 3. 14. 오후 12:00"])
def test_a_chat_log_from_another_country(read, time):
    posts = read(f"{time} - Ada: {ONE}\n{time} - Bo: {TWO}\n")
    assert [(post.time, post.author, post.text) for post in posts] == [(NOON, "Ada", ONE), (NOON, "Bo", TWO)]


def test_a_clock_column_in_another_language(read):
    assert [post.time for post in read(f"date,time,text\n2024/03/14,午後0:00,{ONE}\n")] == [NOON]


def test_a_full_name_is_a_display_name(read):
    def authors(*names):
        rows = "".join(f"{number},{name},{ISO},{ONE}\n" for number, name in enumerate(names, 5))
        return [post.author for post in read(f"sender_id,sender_full_name,timestamp,content\n{rows}")]

    assert authors("Ada Quill", "Bo Marsh") == ["Ada Quill", "Bo Marsh"]
    assert authors("Ada Quill", "Ada Quill") == ["5", "6"]


def test_spaces_around_its_kind_do_not_make_a_post_a_notice(read):
    message = {"type": " Default ", "timestamp": ISO, "timestampEdited": None, "content": ONE}
    assert summary(read([message])) == [ONE]


def test_a_fault_in_a_json_document_is_given_its_own_line(read):
    (rejection,) = read('{\n"messages": [\n{"text": "Tugs"},\n{"text": Soup}\n]\n}\n')
    assert rejection.reason.endswith("on line 4")


def test_an_office_document_in_a_folder_is_passed_over(tmp_path):
    with zipfile.ZipFile(tmp_path / "about.docx", "w") as document:
        document.writestr("[Content_Types].xml", "<Types/>")
    (tmp_path / "posts.txt").write_text(ONE)
    reader = read_posts([tmp_path])
    assert summary(reader) == [ONE]
    assert "about.docx" in reader.notes[0]


def test_a_workbooks_other_sheets_are_passed_over(read):
    posts = [["Date", "Time", "Message"], [NOON.date(), NOON.time(), ONE]]
    (post,) = read(workbook(Summary=[["Mentions this week"], ["Total", 1]], Posts=posts))
    assert (post.time, post.text) == (NOON, ONE)
    assert "sheet Summary" in read.notes
    with pytest.raises(InputError, match="no header"):
        read(workbook(A=[["Mentions this week"]], B=[["Nothing at all to see here, really"]]))


def test_containers_that_are_damaged_or_too_large_say_so(read):
    with pytest.raises(InputError, match="truncated or damaged"):
        read((FOLDER / "posts.parquet").read_bytes()[:-20])
    with pytest.raises(InputError, match="is damaged"):
        read((FOLDER / "posts_workbook.xlsx").read_bytes()[:-200])
    lines = "".join(f"post {n * 7919 % 100_003}\n" for n in range(40_000)).encode()
    assert 1000 < len(read(zstd.compress(lines)[:-100])) < 40_000
    assert "truncated" in read.notes
    with pytest.raises(InputError, match="500 times its size"):
        read(zstd.compress(b"a\n" * 2**24))
    with zipfile.ZipFile(data := io.BytesIO(workbook()), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/large.xml", b" " * 2**26)
    with pytest.raises(InputError, match="500 times its size"):
        read(data.getvalue())


def test_without_pyarrow_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match=r"hubbub\[parquet\]"):
        list(read_posts([FOLDER / "posts.parquet"]))


@pytest.mark.parametrize(
    "content",
    [
        '<?xml version="1.0"?>\n<posts><row Body="a"/></posts>',
        "<post>one</post>\n<post>two</post>",
        '<opml version="2.0"><body/></opml>'.encode("utf-16"),
        'Warning: a fault\n<rss version="2.0"></rss>',
    ],
)
def test_xml_is_never_read_as_lines_of_text(read, content):
    with pytest.raises(InputError, match="is XML"):
        read(content)
    assert summary(read("<ada> <3 tugs\n<bo> me too")) == ["<ada> <3 tugs", "<bo> me too"]


@pytest.mark.shared
def test_real_feeds(shared):
    for name, expected in json.loads((shared / "feeds/expected.json").read_text(encoding="utf-8")).items():
        posts, known = list(read_posts([shared / "feeds" / name])), expected["one_item"]
        assert len({post.id for post in posts}) == expected["items"]
        assert datetime.fromisoformat(known["time"]) in [
            each.time for each in posts if each.text == known["title"]
        ]


def test_one_line_says_what_was_understood(capsys, caplog, monkeypatch):
    monkeypatch.chdir(FOLDER)
    with caplog.at_level(logging.INFO, "hubbub_workers"):
        assert main(["read", "sprinklr.csv", "--time-zone", "Europe/Oslo"]) == 0
    line = (
        "sprinklr.csv: CSV; text 'Message', time 'CreatedTime', author 'SenderScreenName'; "
        "times taken as Europe/Oslo; 2024-03-19 07:54 to 2024-03-19 08:14 UTC."
    )
    assert capsys.readouterr().err.splitlines()[0] == line
    assert caplog.messages == [line]
