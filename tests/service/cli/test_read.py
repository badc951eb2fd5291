import json

import pytest

from hubbub_service.cli import main


def read(capfd, *arguments):
    status = main(["read", *map(str, arguments)])
    output = capfd.readouterr()
    return status, [json.loads(line) for line in output.out.splitlines()], output


def test_every_real_export_gives_its_expected_posts(shared, capfd):
    for name, expected in json.loads((shared / "formats/expected.json").read_text()).items():
        _, lines, output = read(capfd, shared / "formats" / name, "--deletions")
        posts = [line for line in lines if "text" in line]
        assert (len(posts), len(lines) - len(posts)) == (expected["posts"], expected.get("deletions", 0)), (
            name
        )
        assert f"{expected.get('rejected', 0)} rejected" in output.err, name
        known = expected["one_post"]
        matching = [post for post in posts if known["text_has"] in post["text"]]
        assert any(post.get("time", "").startswith(known.get("time", "")) for post in matching), name


@pytest.mark.parametrize("command", [["heaviest", "-k", "2"], ["dense", "--threshold", "1"]])
def test_the_graph_commands_take_an_encoding_too(tmp_path, capfd, command):
    (path := tmp_path / "edges").write_text("Жж Ыы 2\n", "koi8_r")
    assert main(["graph", *command, str(path), "--encoding", "koi8-r", "--json"]) == 0
    assert sorted(json.loads(capfd.readouterr().out)["subgraphs"][0]["nodes"]) == ["Жж", "Ыы"]


def test_posts_go_to_standard_output_and_the_rest_to_standard_error(tmp_path, capfd):
    (path := tmp_path / "posts").write_text(
        '{"id": "1", "text": "a\\u001b[2J\\u009b"}\n{oops\n{"delete": "1"}\n'
    )
    status, posts, output = read(capfd, path)
    assert (status, posts) == (0, [{"id": "1", "text": "a\x1b[2J\x9b"}])
    assert output.out.isascii()
    assert f"{path}, line 2: not valid JSON" in output.err
    assert output.err.endswith("1 post, 1 deletion, 1 rejected\n")


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (None, [], "no file or folder"),
        ('{"no": "text"}', [], "0 posts"),
        ("a", ["--encoding", "klingon"], "--encoding: name an encoding"),
        ("a", ["--time-zone", "Mars"], "--time-zone: name a time zone"),
    ],
)
def test_failure_has_a_status_and_a_reason(tmp_path, capfd, content, flags, message):
    if content:
        (tmp_path / "posts").write_text(content)
    status, _, output = read(capfd, tmp_path / "posts", *flags)
    assert status == 1
    assert message in output.err
