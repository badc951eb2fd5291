"""aiokafka's clients, each call under a deadline.

A client that has failed once is thrown away and made anew. Left alone it may stall in silence, or deliver
minutes later a write that was reported as failed.
"""

import asyncio
import ssl
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any, Generic, TypeVar

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, errors
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.conn import collect_hosts, create_conn

from hubbub_schemas.cluster import KafkaSettings
from hubbub_schemas.errors import HubbubError
from hubbub_workers.backends.tls import tls_context
from hubbub_workers.runtime.errors import UnavailableError

Client = TypeVar("Client", bound=AIOKafkaConsumer | AIOKafkaProducer | AIOKafkaAdminClient)
BATCH_BYTES = 512 * 1024
_FAILURES = (errors.KafkaError, OSError)
# Trying again does not help with these.
_REMEDIES = {
    errors.TopicAuthorizationFailedError: "Let the user create, describe, read and write that topic.",
    errors.GroupAuthorizationFailedError: "Let the user read that group.",
    errors.ClusterAuthorizationFailedError: "Let the user write the topics, and give it IdempotentWrite.",
    errors.InvalidTopicError: "Choose a name that differs from others by more than dots and underscores.",
    errors.InvalidTimestampError: "Check this machine's clock.",
    errors.RecordListTooLargeError: "Set the topic's segment.bytes to 1048588 or more.",
    errors.MessageSizeTooLargeError: "Set the topic's max.message.bytes to 1048588 or more.",
    errors.InvalidReplicationFactorError: "Start more brokers, or lower --kafka-replication.",
    errors.PolicyViolationError: "Create the topics yourself.",
}


class InvalidRecordError(errors.BrokerResponseError):  # type: ignore[misc]
    """aiokafka lacks this code, and would report it as an unknown error."""

    errno = 87


errors.kafka_errors[InvalidRecordError.errno] = InvalidRecordError


class Producer(AIOKafkaProducer):  # type: ignore[misc]
    async def stop(self) -> None:
        """Drops what is unsent. aiokafka's own `stop` waits for it, for ever if the broker is down."""
        self._closed = True
        try:
            await self._sender.close()
        finally:
            await self.client.close()


class Clients:
    """Makes connections, and sees that all of them are closed."""

    def __init__(self, settings: KafkaSettings) -> None:
        self.settings, self.group = settings, f"{settings.kafka_prefix}.extractors"
        self._security = _security_options(settings)
        self._options = {
            "bootstrap_servers": list(settings.kafka_servers),
            "client_id": "hubbub",
            "metadata_max_age_ms": 30_000,
            "request_timeout_ms": round(settings.kafka_timeout * 1000),
            **self._security,
        }
        self._stopping: set[asyncio.Task[None]] = set()
        self.admin = Connection(self, lambda: AIOKafkaAdminClient(**self._options))
        self.producer = Connection(
            self,
            lambda: Producer(
                **self._options, acks="all", enable_idempotence=True, max_batch_size=BATCH_BYTES
            ),
        )
        self.offsets = Connection(self, self.consumer)

    def consumer(self, **options: object) -> AIOKafkaConsumer:
        return AIOKafkaConsumer(
            **{**self._options, **options},
            auto_offset_reset="none",
            enable_auto_commit=False,
            isolation_level="read_committed",
            fetch_max_bytes=4 * 2**20,
            max_poll_records=1_000,
        )

    async def check_access(self) -> None:
        """Distinguishes a broker that refuses access from one that is down, which aiokafka does not."""
        servers = collect_hosts(self.settings.kafka_servers)
        failures = await asyncio.gather(*(self._try_to_connect(host, port) for host, port, _ in servers))
        if None in failures:
            return
        for failure in failures:
            if isinstance(failure, ssl.SSLCertVerificationError):
                raise self._refusal(
                    f"its certificate is not trusted ({failure.verify_message})", "Check --kafka-ca-file."
                )
            if isinstance(failure, errors.SaslAuthenticationFailed):
                raise self._refusal(
                    "the credentials are refused", "Check --kafka-username and --kafka-password."
                )
            if isinstance(failure, errors.UnsupportedSaslMechanismError | errors.IllegalSaslStateError):
                raise self._refusal(
                    f"it does not offer SASL {self.settings.kafka_sasl_mechanism} there",
                    "Check the port and --kafka-sasl-mechanism.",
                )
        raise self.explain(failures[0])

    def explain(self, failure: Exception | None, writing: str | None = None) -> HubbubError:
        """`writing` is the topic, if the call was a write."""
        kind = type(failure)
        if failure and kind in _REMEDIES:
            is_group = kind is errors.GroupAuthorizationFailedError
            subject = self.group if is_group else writing or next(iter(failure.args), None)
            about = f" for {subject}" if subject else ""
            return self._refusal(f"it answers {kind.__name__}{about}", _REMEDIES[kind])
        if kind is InvalidRecordError:
            # This does not end the process, since it can still read, and can write once the topic is changed.
            return UnavailableError(
                f"{self._name} refuses records without a key or schema: the topic {writing} is compacted, or "
                "validates schemas. Set cleanup.policy=delete on it, or leave it to its own producer"
            )
        if isinstance(failure, errors.BrokerResponseError):
            return UnavailableError(f"{self._name} is not ready ({kind.__name__})")
        # aiokafka silently retries a write that is refused for too few replicas, so that looks the same.
        replicas = f", and that enough replicas of {writing} are in sync" if writing else ""
        return UnavailableError(
            f"{self._name} does not answer; if it is running, check the address, TLS and SASL settings"
            + replicas
        )

    def retire(self, client: Client) -> None:
        """Stops a client in the background, since stopping can hang too."""
        task = asyncio.create_task(self._stop(client))
        self._stopping.add(task)
        task.add_done_callback(self._stopping.discard)

    async def aclose(self) -> None:
        for connection in (self.admin, self.producer, self.offsets):
            connection.drop()
        if self._stopping:
            await asyncio.wait(self._stopping)

    @property
    def _name(self) -> str:
        return f"Kafka at {','.join(self.settings.kafka_servers)}"

    def _refusal(self, reason: str, remedy: str) -> HubbubError:
        return HubbubError(f"{self._name} cannot be used: {reason}. {remedy}")

    async def _try_to_connect(self, host: str, port: int) -> Exception | None:
        try:
            async with asyncio.timeout(self.settings.kafka_timeout):
                connection = await create_conn(host, port, **self._security)
        except _FAILURES as failure:
            return failure
        connection.close()
        return None

    async def _stop(self, client: Client) -> None:
        with suppress(*_FAILURES):
            async with asyncio.timeout(self.settings.kafka_timeout):
                await (client.close() if isinstance(client, AIOKafkaAdminClient) else client.stop())


class Connection(Generic[Client]):
    """One client at a time, started when it is first needed."""

    def __init__(
        self, clients: Clients, make: Callable[[], Client], prepare: Callable[[Client], None] | None = None
    ) -> None:
        self._clients, self._make, self._prepare = clients, make, prepare
        self._client: Client | None = None
        self._starting = asyncio.Lock()

    @asynccontextmanager
    async def use(self, writing: str | None = None) -> AsyncIterator[Client]:
        """The block must end within the timeout. If it fails, the next one gets a new client."""
        client = None
        try:
            async with asyncio.timeout(self._clients.settings.kafka_timeout):
                client = self._client or await self._start()
                yield client
        except _FAILURES as failure:
            if client is self._client:
                self.drop()
            raise self._clients.explain(failure, writing) from None

    def drop(self) -> None:
        if self._client:
            self._clients.retire(self._client)
            self._client = None

    async def _start(self) -> Client:
        async with self._starting:
            if self._client is None:
                client = self._make()
                try:
                    await client.start()
                    if self._prepare:
                        self._prepare(client)
                except BaseException:
                    self._clients.retire(client)
                    raise
                self._client = client
            return self._client


def _security_options(settings: KafkaSettings) -> dict[str, Any]:
    files = settings.kafka_ca_file, settings.kafka_cert_file, settings.kafka_key_file
    context = tls_context(*files) if settings.kafka_tls or any(files) else None
    protocol = "SSL" if context else "PLAINTEXT"
    if settings.kafka_password is None:
        return {"security_protocol": protocol, "ssl_context": context}
    return {
        "security_protocol": f"SASL_{protocol}",
        "ssl_context": context,
        "sasl_mechanism": settings.kafka_sasl_mechanism,
        "sasl_plain_username": settings.kafka_username,
        "sasl_plain_password": settings.kafka_password.get_secret_value(),
    }
