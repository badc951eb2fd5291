"""What `make up` starts, run without Docker: the very commands and variables, under a real Prometheus."""

import math
import re

import httpx
import pytest

from tests.support.compose import read_dashboard
from tests.support.composed import Composed
from tests.support.processes import PATIENCE_SECONDS
from tests.support.receivers import Receiver
from tests.support.services import require, require_postgresql

DASHBOARD = read_dashboard()
# What Grafana fills in.
VARIABLES = {"$__rate_interval": "1m"} | {
    f"${variable['name']}": variable["allValue"] for variable in DASHBOARD["templating"]["list"]
}


@pytest.fixture(scope="module")
def receiver():
    with Receiver() as running:
        yield running


@pytest.fixture(scope="module")
def composed(broker, receiver, tmp_path_factory):
    require("redis-server", "prometheus")
    require_postgresql()
    with Composed() as composed:
        target = f"{receiver.url}/private-hook"
        yield composed.start(broker, tmp_path_factory.mktemp("composed"), HUBBUB_NOTIFY=target)


@pytest.fixture(scope="module")
def api(composed):
    (container,) = composed.replicas["api"]
    with httpx.Client(base_url=f"http://127.0.0.1:{container.port}", timeout=60, trust_env=False) as client:
        yield client


def test_the_demo_gives_stories(composed, api):
    composed.eventually(lambda: api.get("/v1/stories").json()["stories"])


def test_the_demos_stories_are_archived(composed, api):
    composed.eventually(lambda: api.get("/v1/archive").json().get("stories"))


def test_the_demos_stories_are_sent_as_alerts(composed, receiver):
    assert composed.eventually(lambda: receiver.received["/private-hook"])[0].json["type"] == "story.alert"


def test_only_the_written_token_can_write(composed, api):
    token = {"Authorization": f"Bearer {composed.variables['HUBBUB_ADMIN_TOKEN']}"}
    answers = [api.post("/v1/posts", json={"text": "Varnholm"}, headers=headers) for headers in ({}, token)]
    assert [answer.status_code for answer in answers] == [401, 202]


def test_prometheus_reaches_every_process(composed):
    composed.eventually(lambda: composed.prometheus.values("up") == [1] * len(composed.containers))


def test_every_dashboard_query_returns_data(composed, api):
    unanswered = {target["expr"] for panel in DASHBOARD["panels"] for target in panel.get("targets", ())}

    def has_data(expression):
        filled = re.sub(r"\$\w+", lambda match: VARIABLES[match[0]], expression)
        return any(map(math.isfinite, composed.prometheus.values(filled)))

    def all_have_answered():
        api.get("/v1/stories")
        unanswered.difference_update([expression for expression in unanswered if has_data(expression)])
        return not unanswered

    try:
        composed.eventually(all_have_answered)
    finally:
        assert not unanswered
    (variable,) = DASHBOARD["templating"]["list"]
    name, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", variable["query"]).groups()
    assert composed.prometheus.api(f"label/{label}/values", **{"match[]": name}) == ["default"]


def test_every_alert_reads_metrics_that_exist(composed):
    (group,) = composed.prometheus.api("rules")["groups"]
    names = {name for rule in group["rules"] for name in re.findall(r"hubbub_\w+", rule["query"])}
    assert names
    composed.eventually(lambda: all(composed.prometheus.values(name) for name in names))


def test_every_process_stops_cleanly_having_printed_no_secret(composed):
    for container in composed.containers:
        container.process.terminate()
    public = ("HUBBUB_SOURCE", "HUBBUB_PUBLIC_URL")
    secrets = [value for name, value in composed.variables.items() if name not in public]
    for container in composed.containers:
        assert container.process.wait(PATIENCE_SECONDS) == 0, container.log()
        assert not any(text in container.log() for text in [*secrets, "Traceback"]), container.log()
