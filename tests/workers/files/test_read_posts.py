import bz2
import csv
import gzip
import io
import json
import lzma
import tarfile
import tracemalloc
import zipfile
from datetime import UTC, datetime

import pytest

from hubbub.formats import json_line
from hubbub.formats.decoding import MAX_LINE_LENGTH
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import Post
from hubbub_schemas.sources import FileSettings
from hubbub_workers.files import read_posts
from tests.support.networks import summary
from tests.support.wire_formats import json_lines, mastodon_status, v1_tweet

TEXTS = ['Café closed; "flood", they say', "Two lines,\nthe second’s here", "Crème brûlée for €5"]
POSTS = [
    Post(id=str(number), time=datetime(2024, 3, 11 + number, 9, 30, tzinfo=UTC), text=text, author="José")
    for number, text in enumerate(TEXTS, 1)
]
JSON_LINES = b"".join(map(json_line, POSTS))
MANY = json_lines(*({"id": number, "text": f"post {number * 7919 % 10007}"} for number in range(8_000)))


def table(header="id,time,author,text", delimiter=",", dates="%Y-%m-%dT%H:%M:%SZ"):
    text = io.StringIO()
    rows = [[post.id, post.time.strftime(dates), post.author, post.text] for post in POSTS]
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows([header.split(","), *rows])
    return text.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(content):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w:gz") as archive:
        entry = tarfile.TarInfo("day/00.json.bz2")
        entry.size = len(content)
        archive.addfile(entry, io.BytesIO(content))
    return data.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content, **settings):
        (tmp_path / "input").write_bytes(content if isinstance(content, bytes) else content.encode())
        reader = read_posts([tmp_path / "input"], FileSettings(**settings))
        items = list(reader)
        read.notes = " ".join(reader.notes)
        return items

    return read


AS_SAVED = {
    "json lines": JSON_LINES,
    "json array": json.dumps([post.model_dump(mode="json") for post in POSTS], indent=2),
    "json in a code page": JSON_LINES.decode().encode("cp1252"),
    "json under a comment": "// saved on Monday\n"
    + json.dumps([post.model_dump(mode="json") for post in POSTS], indent=1),
    "json in a code fence": b"```json\n" + JSON_LINES + b"```\n",
    "csv": table(),
    "csv in a code fence": "```\n" + table() + "```",
    "german": table("ID,Zeitstempel,Nutzer,Nachricht", ";"),
    "times under an unknown name": table("id,When (UTC),author,text"),
    "tsv": table(delimiter="\t"),
    "semicolons": table(delimiter=";"),
    "declared separator": "sep=|\n" + table(delimiter="|"),
    "byte-order mark": table().encode("utf-8-sig"),
    "utf-16": table(delimiter="\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": table().encode("utf-16-be"),
    "utf-32": table().encode("utf-32"),
    "code page": table().encode("cp1252"),
    "old mac": table().replace("\n", "\r").encode("mac_roman"),
    "title": "Posts about the flood, March\n,,,\n\n" + table(),
    "empty rows": table().replace("\n3,", "\n\n,,,\n3,") + "\n\n",
    "repeated header": table().replace("\n3,", "\nid,time,author,text\n3,"),
    "other names": table("Tweet ID,Created At,Screen_Name,CONTENT"),
    "month first, settled late": table(dates="%m/%d/%Y %I:%M %p"),
    "day first, settled late": table(dates="%d.%m.%y %H:%M"),
    "gzip": gzip.compress(JSON_LINES[:50]) + gzip.compress(JSON_LINES[50:]),
    "bzip2": bz2.compress(table().encode()),
    "xz": lzma.compress(JSON_LINES),
    "zip": zipped({"__MACOSX/._p": b"\0\5", "README.txt": "hello", "p.gz": gzip.compress(JSON_LINES)}),
    "zip in gzip": gzip.compress(zipped({"a": JSON_LINES, "b": b""})),
    "tar": tarred(bz2.compress(JSON_LINES)),
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_however_it_was_saved_a_file_gives_the_same_posts(read, form):
    assert read(AS_SAVED[form]) == POSTS


@pytest.mark.parametrize(
    ("code_page", "text"),
    [
        ("cp1250", "Powódź zamknęła most, będzie źle"),
        ("cp1251", "Наводнение закрыло мост в городе"),
        ("cp1251", "Жмыхов Бздынский"),
        ("cp1254", "Sel köprüyü kapattı, yağmur başladı"),
        ("cp932", "洪水で橋が閉鎖されました。今日は雨です。"),
        ("gb18030", "洪水导致大桥关闭，今天还在下雨。"),
    ],
)
def test_code_pages_are_recognised_and_named_even_late_in_a_file(read, code_page, text):
    assert read(("plain words\n" * 7000 + text).encode(code_page))[-1].text == text
    assert f"read as {code_page}" in read.notes


def test_a_named_encoding_is_obeyed_and_a_stray_byte_does_not_spoil_utf_8(read):
    assert summary(read("Καλή".encode("iso8859_7"), encoding="iso8859_7")) == ["Καλή"]
    assert summary(read("crème brûlée\n".encode() + b"caf\xe9\n")) == ["crème brûlée", "café"]


def test_ambiguous_dates_name_the_flag(read):
    content = "date,text\n03/04/2024,one\n05/04/2024,two\n"
    with pytest.raises(InputError, match=r"line 2: in '03/04/2024'.*--date-order dmy"):
        read(content)
    assert [post.time.month for post in read(content, date_order="mdy")] == [3, 5]


def test_date_and_time_in_two_columns(read):
    (post,) = read("Date,Time,Tweet\n2024-03-12,10:30,a &amp; b<U+2019>s\n", time_zone="Europe/Berlin")
    assert (post.time, post.text) == (POSTS[0].time, "a & b’s")


def test_made_up_ids_are_distinct_and_follow_from_the_content(read, tmp_path):
    content = "id,text\n" + "1.23E+17,same\n" * 2 + "123000000000000000,same\n" * 2 + ",same\n"
    ids = [post.id for post in read(content)]
    assert len(set(ids)) == 5
    (tmp_path / "copy").write_text(content, "utf-16")
    assert [post.id for post in read_posts([tmp_path / "copy"], FileSettings())] == ids
    assert len({post.id for post in read_posts([tmp_path], FileSettings())}) == 10
    assert not {post.id for post in read(content.replace("same", "other", 1))} & set(ids)


def test_columns_that_cannot_be_guessed_are_asked_for(read):
    content = "wann,wer,was\n2024-03-12 09:30,José,hello there\n2024-03-12 09:31,Ana,good day\n"
    with pytest.raises(InputError, match="--text-column one of: wann, wer, was"):
        read(content)
    with pytest.raises(InputError, match="no column 'zeit'"):
        read(content, text_column="was", time_column="zeit")
    post = read(content, text_column="WAS", time_column="wann", author_column="2")[0]
    assert (post.text, post.time, post.author) == ("hello there", POSTS[0].time, "José")
    assert summary(read('{"note": {"words": "deep"}}', text_column="note.words")) == ["deep"]


def test_a_table_without_a_header_is_worked_out_and_said_to_be(read):
    posts = read(table().partition("\n")[2])
    assert [(post.id, post.time, post.text) for post in posts] == [(p.id, p.time, p.text) for p in POSTS]
    assert "--text-column 4" in read.notes


def test_ten_digits_beside_a_date_are_an_id_and_quotes_show_the_delimiter(read):
    row = '"0","146781036{}","Tue Mar 12 02:30:00 PDT 2024","otter","rain; more rain"\n'
    post = read("".join(map(row.format, range(3))))[0]
    assert (post.id, post.time, post.text) == ("1467810360", POSTS[0].time, "rain; more rain")


def test_the_date_an_account_was_made_is_not_taken_for_a_posts(read):
    assert read("text,user_created\nhello,2011-05-06\n")[0].time is None


def test_twarcs_table_has_its_line_breaks_back(read):
    header = "id,conversation_id,created_at,text,entities.hashtags,author.username\n"
    (post,) = read(header + '1,1,,one\\ntwo &quot;#a&quot;,"[""#a""]",otter')
    assert (post.text, post.tags, post.author) == ('one\ntwo "#a"', ["a"], "otter")


def test_a_saved_mastodon_stream(read):
    status = mastodon_status(1, "<p>one</p>")
    content = f":)\nevent: update\ndata: {json.dumps(status)}\n\n:thump\nevent: delete\ndata: 1\n"
    assert summary(read(content)) == ["one", f"-{status['uri']}"]


@pytest.mark.parametrize(
    ("content", "flag", "settings"),
    [
        ("time,text\n2h ago,a\n", "--time-column none", {"time_column": "none"}),
        ("time,text\n2024-03-12 15:00 India Standard Time,a\n", "--time-zone", {"time_zone": "Asia/Kolkata"}),
        ('{"words": "a"}', "--text-column", {"text_column": "words"}),
    ],
)
def test_a_file_that_is_mostly_rejected_names_the_flag_that_mends_it(read, content, flag, settings):
    assert summary(read(content)) == ["!"]
    assert flag in read.notes
    assert summary(read(content, **settings)) == ["a"]


@pytest.mark.parametrize(
    "lines",
    [
        ["Flood closes bridge, mayor says", "Whale freed, crowd cheers", "Rain, again"],
        ["[BREAKING] a flood", '"Quoted start', "{braces} too"],
        ["so tired", "me too", "message", "post"],
        ["Call, text, or write to us", "nothing here", "nor here"],
    ],
)
def test_plain_text_is_a_post_a_line(read, lines):
    assert summary(read("\n\n".join(lines))) == lines


def test_bad_rows_are_placed_and_spoil_no_others(read):
    items = read('text,time\none,\n"open,\ntwo,\nthree,soon\na,b,c\n,2024-03-12\n"four",\n')
    assert summary(items) == ["one", "!", "two", "!", "!", "!", "four"]
    places = [item.place.rpartition(" ")[2] for item in items if hasattr(item, "place")]
    assert places == ["3", "5", "6", "7"]


def test_tabs_need_no_quoting(read):
    assert summary(read('id\ttext\n1\t"Wow" she said\n2\t"open\n3\tend\n')) == [
        '"Wow" she said',
        '"open',
        "end",
    ]


def test_an_account_archive_gives_its_tweets_and_nothing_private(read):
    tweets = "window.YTD.tweets.part0 = " + json.dumps([{"tweet": v1_tweet(1, "public")}], indent=2)
    private = 'window.YTD.direct_messages.part0 = [{"text": "private"}]'
    files = {"data/tweets.js": tweets, "data/direct-messages.js": private, "assets/notes.txt": "other"}
    assert summary(read(zipped(files))) == ["public"]


def test_a_folder_is_read_in_natural_order_past_what_is_not_posts(tmp_path):
    files = {
        "p10.txt": b"ten",
        "p2.txt": b"two",
        ".hidden": b"no",
        "photo": bytes(range(9)) * 9,
        "z.csv": b"a,b\n1,2",
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    reports = []
    reader = read_posts([tmp_path], FileSettings(), lambda *report: reports.append(report))
    assert summary(reader) == ["two", "ten"]
    assert sum("Passed over" in note for note in reader.notes) == 2
    assert reports == sorted(reports)
    assert reports[-1] == (94, 94)


@pytest.mark.parametrize(
    "pack",
    [gzip.compress, lzma.compress, lambda data: bz2.compress(data, 1), lambda data: zipped({"p": data})],
)
@pytest.mark.parametrize("as_table", [False, True])
def test_a_truncated_archive_gives_what_it_holds_and_a_warning(read, pack, as_table):
    content = b"text\n" + MANY.replace(b'"', b"") if as_table else MANY
    whole, packed = summary(read(content)), pack(content)
    held = [text for text in summary(read(packed[: len(packed) // 2])) if text != "!"]
    assert len(held) > 800
    assert held == whole[: len(held)]
    assert "truncated" in read.notes


@pytest.mark.parametrize("as_zip", [False, True])
def test_a_bomb_is_refused_before_any_of_it_is_parsed(tmp_path, as_zip):
    lines = b"a\n" * 2**19
    (path := tmp_path / "bomb").write_bytes(
        zipped({"p": lines * 40}) if as_zip else gzip.compress(lines) * 200
    )
    with pytest.raises(InputError, match="500 times its size"):
        next(iter(read_posts([path], FileSettings())))


def test_limits_refuse_deep_nesting_and_skip_endless_lines(read):
    nested = JSON_LINES
    for _ in range(6):
        nested = gzip.compress(nested)
    with pytest.raises(InputError, match="layers deep"):
        read(nested)
    items = read(b'{"text": "a"}\n' + b"x" * (MAX_LINE_LENGTH + 1) + b'\n{"text": "b"}')
    assert summary(items) == ["a", "!", "b"]
    assert "nested too deeply" in read(b"[" * 10**6)[0].reason


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"[Content_Types].xml": ""}), "Save it as CSV"),
        ("<posts>\n<post>a flood</post>\n</posts>", "is XML"),
        (b"\1\2" * 99, "not text"),
        ("<!DOCTYPE HTML>\n<html>", "is a web page"),
        ("1234567890123456789\n" * 3, "ids and no text"),
    ],
    ids=["docx", "xml", "binary", "html", "ids"],
)
def test_other_kinds_of_file_get_a_remedy(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_an_array_on_one_line_streams(tmp_path):
    (path := tmp_path / "array").write_text(json.dumps([{"text": "word " * 400}] * 5000))
    tracemalloc.start()
    count = sum(isinstance(item, Post) for item in read_posts([path], FileSettings()))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 5000
    assert peak < path.stat().st_size / 5
