import pytest


@pytest.mark.parametrize(
    ("route", "status", "remedy"),
    [("/stories", 404, "/docs"), ("/v1/posts", 405, "does not take GET"), ("/v1/feed", 404, "websocket")],
)
def test_a_wrong_route_names_the_remedy(server, route, status, remedy):
    response = server.http.get(route)
    assert response.status_code == status
    assert remedy in response.json()["message"]
