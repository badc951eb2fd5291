"""The services of docker-compose.yml as local processes. Only addresses and folders differ."""

import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import httpx
import yaml

from tests.support.compose import (
    hubbub_services,
    interpolate,
    make_env,
    read_compose,
    read_prometheus_configuration,
)
from tests.support.daemon import Daemon
from tests.support.postgresql import PostgresqlServer
from tests.support.processes import eventually, free_port
from tests.support.redis_server import RedisServer

# Where `hubbub` and `python` are, as in the image.
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


class Container(Daemon):
    """It is ready once its own health check passes."""

    def __init__(self, service, variables, addresses, folder):
        port = free_port()
        addresses = addresses | {"0.0.0.0": "127.0.0.1", "8000": str(port)}
        pattern = re.compile("|".join(rf"\b{re.escape(address)}\b" for address in addresses))

        def local(text):
            return interpolate(pattern.sub(lambda match: addresses[match[0]], text), variables)

        listed = {name: local(value) for name, value in service["environment"].items()}
        command = ["hubbub", *map(local, service["command"])]
        super().__init__(
            command, folder / f"{command[1]}-{port}.log", port, {"PATH": PATH, **variables, **listed}
        )
        _, *self._health_check = map(local, service["healthcheck"]["test"])

    def is_ready(self):
        # Asking the port first spares a new interpreter for each poll.
        super().is_ready()
        return subprocess.run(self._health_check, env=self.environment, capture_output=True).returncode == 0


class Prometheus(Daemon):
    """With its real configuration, but told its targets, which Compose's DNS would list."""

    def __init__(self, ports_by_service, folder):
        path, configuration = read_prometheus_configuration()
        configuration["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
        configuration["rule_files"] = [str(path.parent / name) for name in configuration["rule_files"]]
        for job in configuration["scrape_configs"]:
            names = [name for found in job.pop("dns_sd_configs") for name in found["names"]]
            targets = [f"127.0.0.1:{port}" for name in names for port in ports_by_service[name]]
            job["static_configs"] = [{"targets": targets}]
        (file := folder / "prometheus.yml").write_text(yaml.safe_dump(configuration))
        port = free_port()
        options = [f"--config.file={file}", f"--storage.tsdb.path={folder / 'series'}"]
        command = ["prometheus", *options, f"--web.listen-address=127.0.0.1:{port}"]
        super().__init__(command, folder / "prometheus.log", port)

    def is_ready(self):
        return super().is_ready() and self._get("/-/ready").is_success

    def api(self, route, **query):
        response = self._get(f"/api/v1/{route}", **query)
        assert response.is_success, response.text
        return response.json()["data"]

    def values(self, expression):
        return [float(series["value"][1]) for series in self.api("query", query=expression)["result"]]

    def _get(self, path, **query):
        return httpx.get(f"http://127.0.0.1:{self.port}{path}", params=query, timeout=60, trust_env=False)


class Composed(ExitStack):
    """All but Grafana. `broker` has the Compose file's version and configuration already."""

    def start(self, broker, folder, **added):
        """`added` are variables that an operator has put in .env."""
        self.variables = make_env(folder) | added
        _, *options = (
            interpolate(word, self.variables) for word in read_compose()["services"]["redis"]["command"]
        )
        redis = self.enter_context(RedisServer(folder, options, self.variables["HUBBUB_REDIS_PASSWORD"]))
        database = read_compose()["services"]["postgresql"]["environment"]
        password = interpolate(database["POSTGRES_PASSWORD"], self.variables)
        postgresql = self.enter_context(PostgresqlServer("fsync=off", password=password))
        postgresql.new_database(database["POSTGRES_DB"])
        addresses = {
            "kafka:19092": broker.address,
            "redis:6379": f"127.0.0.1:{redis.port}",
            "postgresql:5432": f"127.0.0.1:{postgresql.port}",
        }
        self.replicas = {
            name: [
                Container(service, self.variables, addresses, folder)
                for _ in range(service.get("deploy", {}).get("replicas", 1))
            ]
            for name, service in hubbub_services().items()
        }
        self.containers = [container for replicas in self.replicas.values() for container in replicas]
        ports = {name: [container.port for container in replicas] for name, replicas in self.replicas.items()}
        self.prometheus = Prometheus(ports, folder)
        daemons = [*self.containers, self.prometheus]
        for daemon in daemons:
            self.callback(daemon.kill)
            daemon.launch()
        for daemon in daemons:
            daemon.wait_until_ready()
        return self

    def eventually(self, check):
        def holds():
            for container in self.containers:
                container.check_running()
            return check()

        return eventually(holds)
