import pytest

from hubbub_service.cli import main


@pytest.fixture
def run(tmp_path, capsys):
    """Runs `hubbub graph` on a file that holds `text`. Each keyword is a flag, and the text of its file."""

    def run(command, text, *flags, **files):
        (tmp_path / "input.csv").write_text(text)
        for flag, content in files.items():
            (tmp_path / f"{flag}.csv").write_text(content)
            flags += (f"--{flag}", str(tmp_path / f"{flag}.csv"))
        return main(["graph", command, str(tmp_path / "input.csv"), *flags]), *capsys.readouterr()

    return run
