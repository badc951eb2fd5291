import pytest

IGNORED = "Unknown query parameters were ignored: "


@pytest.mark.parametrize(
    ("route", "names"),
    [
        ("/v1/stories?stream=default&order=rising&lang=en&limit=1", None),
        ("/v1/stories?categry=sport&limit=1&categry=crime&sort", "categry, sort"),
        ("/v1/stories.atom?slight=true", "slight"),
        ("/v1/snapshots/overlapping?lambda=1&stream=default&size=3", "size"),
        ("/v1/status?a%0D%0Ab:%20%D7%92=1", "a%0D%0Ab%3A%20%D7%92"),
        (f"/v1/status?{'x' * 5000}&b&c&d&e&f&g", f"{'x' * 40}, b, c, d, e and 2 more"),
        ("/?story=12", None),
    ],
    ids=lambda value: str(value)[:40],
)
def test_an_unknown_parameter_is_ignored_and_named(server, route, names):
    response = server.http.get(route)
    assert response.status_code == 200
    assert response.headers.get("Hubbub-Warning") == (names and IGNORED + names)


def test_the_feed_names_it_in_its_handshake(server):
    with server.feed("category=sport") as feed:
        assert feed.response.headers["Hubbub-Warning"] == f"{IGNORED}category"
