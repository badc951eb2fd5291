"""Grafana's and Prometheus's files agree with each other, with the Compose file and with the runbook."""

import itertools
import re
import subprocess

import yaml

from tests.support.compose import (
    ROOT,
    host_path,
    hubbub_services,
    read_compose,
    read_dashboard,
    read_prometheus_configuration,
)
from tests.support.services import require

SERVICES = read_compose()["services"]
PANELS = read_dashboard()["panels"]
RULES = ROOT / "deploy" / "prometheus"


def provisioned(kind):
    (file,) = host_path(SERVICES["grafana"], f"/etc/grafana/provisioning/{kind}").glob("*.yml")
    return yaml.safe_load(file.read_text())


def promtool(*arguments):
    require("promtool")
    ran = subprocess.run(["promtool", *arguments], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr


def test_grafana_is_shown_the_dashboard():
    grafana = SERVICES["grafana"]
    (provider,) = provisioned("dashboards")["providers"]
    home = host_path(grafana, grafana["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"])
    assert list(host_path(grafana, provider["options"]["path"]).glob("*.json")) == [home]
    assert yaml.safe_load(home.read_text()) == read_dashboard()


def test_every_query_goes_to_the_provisioned_datasource_which_is_the_composed_prometheus():
    (datasource,) = provisioned("datasources")["datasources"]
    queries = [panel for panel in PANELS if panel["type"] != "row"] + read_dashboard()["templating"]["list"]
    for query in queries:
        assert query["datasource"] == {"type": datasource["type"], "uid": datasource["uid"]}
    (port,) = SERVICES["prometheus"]["ports"]
    assert datasource["url"] == f"http://prometheus:{port.rpartition(':')[2]}"
    _, prometheus = read_prometheus_configuration()
    assert datasource["jsonData"]["timeInterval"] == prometheus["global"]["scrape_interval"]


def test_no_two_panels_share_an_id_or_a_place():
    def cells(x, y, w, h):
        return itertools.product(range(x, x + w), range(y, y + h))

    taken = [cell for panel in PANELS for cell in cells(**panel["gridPos"])]
    assert len(set(taken)) == len(taken)
    assert len({panel["id"] for panel in PANELS}) == len(PANELS)


def test_prometheus_scrapes_every_hubbub_service_on_its_port():
    _, prometheus = read_prometheus_configuration()
    scraped = {
        name: str(found["port"])
        for job in prometheus["scrape_configs"]
        for found in job["dns_sd_configs"]
        for name in found["names"]
    }
    listening = {
        name: service["environment"]["HUBBUB_METRICS_PORT" if name == "publisher" else "HUBBUB_PORT"]
        for name, service in hubbub_services().items()
    }
    assert scraped == listening


def test_promtool_accepts_the_configuration():
    promtool("check", "config", read_prometheus_configuration()[0])


def test_the_alerts_fire_when_they_should():
    promtool("test", "rules", RULES / "alerts_test.yml")


def test_every_alert_has_a_case_where_it_fires_and_a_line_in_the_runbook():
    (group,) = yaml.safe_load((RULES / "alerts.yml").read_text())["groups"]
    tests = yaml.safe_load((RULES / "alerts_test.yml").read_text())["tests"]
    fired = {
        case["alertname"] for test in tests for case in test["alert_rule_test"] if case.get("exp_alerts")
    }
    explained = set(
        re.findall(r"^\| `(Hubbub\w+)`", (ROOT / "docs" / "runbook.md").read_text(), re.MULTILINE)
    )
    assert {rule["alert"] for rule in group["rules"]} == fired == explained
