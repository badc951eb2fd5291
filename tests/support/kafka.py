"""A real Apache Kafka, of the version and configuration in docker-compose.yml.

Maven fetches its jars once, into the user's cache. `python -m tests.support.kafka` does so at once.
"""

import fcntl
import os
import re
import secrets
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

from hubbub_schemas.cluster import KafkaSettings
from tests.support.compose import read_compose
from tests.support.daemon import Daemon
from tests.support.processes import free_port

_SERVICE = read_compose()["services"]["kafka"]
VERSION = _SERVICE["image"].rpartition(":")[2]
JARS = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hubbub" / f"kafka-{VERSION}"
MIN_JAVA_VERSION = 17
USERNAME = "newsroom"
# This user has the same password, but only the rights that a test grants.
LIMITED_USERNAME = "intern"
# slf4j-simple has the major version of the API that Kafka's jars bring.
_PROJECT = f"""<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>hubbub</groupId><artifactId>test-broker</artifactId><version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>{VERSION}</version>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>1.7.36</version>
    </dependency>
  </dependencies>
</project>"""
_COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.11.0:copy-dependencies"
# These options favour a quick start over peak speed.
_JAVA = ["java", "-Xmx512m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", f"{JARS}/*"]


def java_is_recent_enough():
    """Also false for the `java` of macOS that only offers to install one."""
    said = subprocess.run(["java", "-version"], capture_output=True, text=True).stderr
    version = re.search(r'version "(\d+)', said)
    return bool(version) and int(version[1]) >= MIN_JAVA_VERSION


def fetch_jars():
    JARS.parent.mkdir(parents=True, exist_ok=True)
    with (JARS.parent / "lock").open("w") as lock, tempfile.TemporaryDirectory(dir=JARS.parent) as folder:
        # Two test processes may want them at once.
        fcntl.flock(lock, fcntl.LOCK_EX)
        if JARS.is_dir():
            return
        Path(folder, "pom.xml").write_text(_PROJECT)
        subprocess.run(["mvn", "-B", "-q", _COPY_JARS, "-DoutputDirectory=jars"], cwd=folder, check=True)
        Path(folder, "jars").rename(JARS)


class Broker(Daemon):
    """Listens in plain text on `port`, and with TLS and SASL on `secure_port`."""

    def __init__(self, folder, certificates, controller_port=None, overrides=None):
        properties = folder / "broker.properties"
        super().__init__([*_JAVA, "kafka.Kafka", properties], folder / "kafka.log", free_port())
        self.address = f"127.0.0.1:{self.port}"
        self.secure_address = f"127.0.0.1:{free_port()}"
        self.password = secrets.token_hex(12)
        self._starts = 0
        values = self._properties(folder, certificates, controller_port or free_port()) | (overrides or {})
        properties.write_text("".join(f"{name}={value}\n" for name, value in values.items()))
        scram_user = f"SCRAM-SHA-512=[name={USERNAME},password={self.password}]"
        formatting = [
            "format",
            f"--cluster-id={_SERVICE['environment']['CLUSTER_ID']}",
            "--config",
            properties,
        ]
        with self.log_file.open("wb") as log:
            command = [*_JAVA, "kafka.tools.StorageTool", *formatting, "--add-scram", scram_user]
            subprocess.run(command, stdout=log, stderr=log, check=True)

    def launch(self):
        self._starts += 1
        super().launch()

    def is_ready(self):
        # The port opens well before the broker answers on it.
        return self.log().count("Kafka Server started") == self._starts

    def settings(self, **changes):
        """Settings for topics that nobody has used."""
        fresh = {"kafka_servers": [self.address], "kafka_prefix": f"test-{secrets.token_hex(4)}"}
        return KafkaSettings(**{**fresh, "kafka_partitions": 2, **changes})

    def _properties(self, folder, certificates, controller_port):
        """Those of docker-compose.yml on other ports, and one more listener."""
        listed = {
            name.removeprefix("KAFKA_").lower().replace("_", "."): value
            for name, value in _SERVICE["environment"].items()
            if name.startswith("KAFKA_")
        }
        addresses = {
            "9092": self.address,
            "19092": f"127.0.0.1:{free_port()}",
            "9093": f"127.0.0.1:{controller_port}",
        }
        properties = {
            name: re.sub(r"[\w.]*:(\d+)", lambda match: addresses[match[1]], value)
            for name, value in listed.items()
        }
        for name in ("listeners", "advertised.listeners"):
            properties[name] += f",SASL_SSL://{self.secure_address}"
        properties["listener.security.protocol.map"] += ",SASL_SSL:SASL_SSL"
        security = "org.apache.kafka.common.security"
        return properties | {
            "log.dirs": folder / "data",
            # As on many a broker, where asking for a topic would make it with one partition.
            "auto.create.topics.enable": "true",
            # A broker that was killed may not register again until its old session has run out.
            "broker.session.timeout.ms": 4_000,
            "broker.heartbeat.interval.ms": 500,
            "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "super.users": f"User:ANONYMOUS;User:{USERNAME}",
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": certificates.key_and_certificate,
            "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512",
            "listener.name.sasl_ssl.plain.sasl.jaas.config": (
                f'{security}.plain.PlainLoginModule required user_{USERNAME}="{self.password}" '
                f'user_{LIMITED_USERNAME}="{self.password}";'
            ),
            "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": (
                f"{security}.scram.ScramLoginModule required;"
            ),
        }


@contextmanager
def three_brokers(folder, certificates):
    """One cluster, by node id. Each broker is a controller too, so any one may be lost."""
    ports = {node: free_port() for node in (1, 2, 3)}
    shared = {
        "controller.quorum.voters": ",".join(f"{node}@127.0.0.1:{port}" for node, port in ports.items()),
        "offsets.topic.replication.factor": 3,
    }

    def make(node):
        (own := folder / str(node)).mkdir()
        return Broker(own, certificates, ports[node], shared | {"node.id": node})

    with ThreadPoolExecutor() as threads:
        brokers = dict(zip(ports, threads.map(make, ports), strict=True))
    with ExitStack() as stack:
        # None is ready before a majority is up.
        for broker in brokers.values():
            stack.callback(broker.kill)
            broker.launch()
        for broker in brokers.values():
            broker.wait_until_ready()
        yield brokers


if __name__ == "__main__":
    fetch_jars()
