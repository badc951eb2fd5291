"""Settings of a cluster: the two services that it runs on, and its workers' ports."""

import re
from typing import Annotated, Literal, Self, TypeAlias
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    ConfigDict,
    Field,
    FilePath,
    SecretStr,
    StringConstraints,
    model_validator,
)

from hubbub_schemas.durations import Duration
from hubbub_schemas.settings import ListenSettings, Settings

DEFAULT_REDIS_URL = "redis://127.0.0.1:6379"
_SERVER = re.compile(r"(\[[0-9A-Fa-f:.]+\]|[\w.-]+)(:(?P<port>\d{1,5}))?", re.ASCII)


def _host_and_port(server: str) -> str:
    match = _SERVER.fullmatch(server)
    if not match or not 0 < int(match["port"] or 9092) < 2**16:
        raise ValueError("write each server as host:port, such as kafka:9092")
    return server


def _redis_address(url: SecretStr) -> SecretStr:
    try:
        parts = urlsplit(url.get_secret_value())
        usable = parts.hostname and parts.port != 0 and re.fullmatch(r"/?\d{0,5}", parts.path)
    except ValueError:
        # The original error is dropped, since its message may quote part of a password.
        usable = None
    if not usable or parts.query or parts.scheme not in ("redis", "rediss"):
        raise ValueError("write redis://host:port/database, or rediss://... for TLS")
    return url


Server: TypeAlias = Annotated[str, AfterValidator(_host_and_port)]
RedisUrl: TypeAlias = Annotated[SecretStr, AfterValidator(_redis_address)]
ServiceName: TypeAlias = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_][A-Za-z0-9_.-]{0,199}$")]


class ProbeSettings(ListenSettings):
    """Health, readiness and metrics"""

    # The default is a free port, so that any number of workers can share a machine.
    port: int = Field(0, ge=0, le=65_535, description="port to listen on; 0 takes a free one")


class KafkaSettings(Settings):
    """Kafka"""

    model_config = ConfigDict(hide_input_in_errors=True)

    kafka_servers: tuple[Server, ...] = Field(
        ("127.0.0.1:9092",), min_length=1, description="brokers to ask first, as host:port"
    )
    kafka_prefix: ServiceName = Field("hubbub", description="start of the topics' and the group's names")
    kafka_posts_topic: ServiceName | None = Field(
        None, description="topic of posts or raw tweets to use in place of PREFIX.posts"
    )
    kafka_partitions: int = Field(
        8, ge=1, le=256, description="partitions of new topics; fixed once the cluster has run"
    )
    kafka_replication: int = Field(1, ge=1, le=9, description="copies of new topics")
    kafka_retention: Duration = Field(3 * 86_400.0, description="how long new topics keep a record")
    kafka_timeout: Duration = Field(5.0, description="wait for an answer, after which Kafka counts as down")
    kafka_tls: bool = Field(False, description="connect by TLS; implied by a certificate file")
    kafka_ca_file: FilePath | None = Field(None, description="PEM authorities to trust, if not the system's")
    kafka_cert_file: FilePath | None = Field(None, description="PEM client certificate")
    kafka_key_file: FilePath | None = Field(None, description="its key, if that is a file apart")
    kafka_sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = Field(
        "PLAIN", description="how the username and password are presented"
    )
    kafka_username: str | None = Field(None, description="SASL username")
    kafka_password: SecretStr | None = Field(None, description="SASL password; best given as a variable")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.kafka_username is None) != (self.kafka_password is None):
            raise ValueError("give both --kafka-username and --kafka-password, or neither")
        if self.kafka_key_file and not self.kafka_cert_file:
            raise ValueError("--kafka-key-file needs --kafka-cert-file")
        if self.kafka_posts_topic in [
            f"{self.kafka_prefix}.{own}" for own in ("updates", "changes", "dead-letters")
        ]:
            raise ValueError("--kafka-posts-topic names a topic that Hubbub writes itself; choose another")
        return self


class RedisSettings(Settings):
    """Redis"""

    model_config = ConfigDict(hide_input_in_errors=True)

    # This is a secret, since hosted services hand out addresses with the password in them.
    redis_url: RedisUrl | None = Field(
        None, description=f"address; rediss:// connects by TLS (default: {DEFAULT_REDIS_URL})"
    )
    redis_prefix: ServiceName = Field("hubbub", description="start of every key")
    redis_timeout: Duration = Field(5.0, description="wait for an answer, after which Redis counts as down")
    redis_ca_file: FilePath | None = Field(None, description="PEM authorities to trust beside the system's")
    redis_cert_file: FilePath | None = Field(None, description="PEM client certificate")
    redis_key_file: FilePath | None = Field(None, description="its key, if that is a file apart")
    redis_username: str | None = Field(None, description="ACL username")
    redis_password: SecretStr | None = Field(None, description="password; best given as a variable")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        by_tls = self.redis_url is not None and urlsplit(self.redis_url.get_secret_value()).scheme == "rediss"
        if (self.redis_ca_file or self.redis_cert_file) and not by_tls:
            raise ValueError("certificate files need a --redis-url that starts with rediss://")
        if self.redis_key_file and not self.redis_cert_file:
            raise ValueError("--redis-key-file needs --redis-cert-file")
        return self
