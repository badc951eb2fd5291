"""A real single-node Apache Kafka, from jars that Maven fetches once into the user's cache.

`python -m tests.support.kafka` fetches them ahead of the tests.
"""

import os
import secrets
import subprocess
import tempfile
from pathlib import Path

from hubbub_schemas.cluster import KafkaSettings
from tests.support.daemon import Daemon, free_port

VERSION = "4.3.1"
JARS = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hubbub" / f"kafka-{VERSION}"
USERNAME = "newsroom"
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


def fetch_jars():
    if JARS.is_dir():
        return
    JARS.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=JARS.parent) as folder:
        Path(folder, "pom.xml").write_text(_PROJECT)
        subprocess.run(["mvn", "-B", "-q", _COPY_JARS, "-DoutputDirectory=jars"], cwd=folder, check=True)
        Path(folder, "jars").rename(JARS)


class Broker(Daemon):
    """Listens in plain text on `port`, and with TLS and SASL on `secure_port`."""

    def __init__(self, folder, certificates):
        properties = folder / "broker.properties"
        super().__init__([*_JAVA, "kafka.Kafka", properties], folder / "kafka.log", free_port())
        self.address = f"127.0.0.1:{self.port}"
        self.secure_address = f"127.0.0.1:{free_port()}"
        self.password = secrets.token_hex(12)
        self._starts = 0
        properties.write_text(self._properties(folder, certificates))
        scram_user = f"SCRAM-SHA-512=[name={USERNAME},password={self.password}]"
        formatting = ["format", "--cluster-id=aHViYnViLXRlc3QtYnJrcg", "--config", properties]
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

    def _properties(self, folder, certificates):
        controller = f"127.0.0.1:{free_port()}"
        listeners = f"PLAINTEXT://{self.address},SASL_SSL://{self.secure_address}"
        security = "org.apache.kafka.common.security"
        return f"""
            node.id=1
            process.roles=broker,controller
            listeners={listeners},CONTROLLER://{controller}
            advertised.listeners={listeners}
            listener.security.protocol.map=PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT
            controller.listener.names=CONTROLLER
            controller.quorum.voters=1@{controller}
            log.dirs={folder / "data"}
            offsets.topic.replication.factor=1
            offsets.topic.num.partitions=1
            transaction.state.log.replication.factor=1
            transaction.state.log.min.isr=1
            transaction.state.log.num.partitions=1
            group.initial.rebalance.delay.ms=0
            log.cleaner.dedupe.buffer.size=2097152
            ssl.keystore.type=PEM
            ssl.keystore.location={certificates.key_and_certificate}
            sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-512
            listener.name.sasl_ssl.plain.sasl.jaas.config=\\
                {security}.plain.PlainLoginModule required user_{USERNAME}="{self.password}";
            listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config={security}.scram.ScramLoginModule required;
        """


if __name__ == "__main__":
    fetch_jars()
