"""Fixtures for the real Kafka, Redis and PostgreSQL. A test that uses one is marked `cluster`."""

import shutil

import pytest

from tests.support import kafka
from tests.support.certificates import issue_certificates
from tests.support.cluster import Cluster
from tests.support.postgresql import PostgresqlServer, programs_folder
from tests.support.redis_server import RedisServer
from tests.support.skipping import skip_for

_PROGRAMS = {
    "java": "Java 17",
    "mvn": "Maven",
    "prometheus": "Prometheus",
    "promtool": "Prometheus",
    "redis-server": "Redis",
}


def require(*programs):
    """Skips unless these programs are installed."""
    if lacking := [_PROGRAMS[program] for program in programs if not shutil.which(program)]:
        skip_for(*lacking)


def require_kafka():
    maven = [] if kafka.JARS.is_dir() else ["mvn"]
    require("java", *maven)
    if not kafka.java_is_recent_enough():
        skip_for(f"Java {kafka.MIN_JAVA_VERSION}")
    kafka.fetch_jars()


def require_postgresql():
    if not programs_folder():
        skip_for("PostgreSQL")


@pytest.fixture(scope="session")
def anyio_backend():
    return "asyncio"


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    return issue_certificates(tmp_path_factory.mktemp("certificates"))


@pytest.fixture(scope="session")
def broker(tmp_path_factory, certificates):
    """One for all tests, since it takes seconds to start. A test that stops it starts it again."""
    require_kafka()
    with kafka.Broker(tmp_path_factory.mktemp("kafka"), certificates) as running:
        yield running


@pytest.fixture
def redis_server(tmp_path_factory):
    require("redis-server")
    with RedisServer(tmp_path_factory.mktemp("redis")) as running:
        yield running


@pytest.fixture(scope="session")
def postgresql():
    """One for all tests, each with a `new_database()`. A test that stops it starts it again."""
    require_postgresql()
    with PostgresqlServer("fsync=off") as running:
        yield running


@pytest.fixture(scope="module")
def cluster_variables():
    return {}


@pytest.fixture(scope="module")
def cluster(broker, cluster_variables, tmp_path_factory):
    """One for a module's tests, which keep to streams of their own and leave it running."""
    require("redis-server")
    redis = RedisServer(tmp_path_factory.mktemp("redis"))
    with redis, Cluster(broker, redis, **cluster_variables) as cluster:
        yield cluster.start()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"broker", "redis_server", "postgresql"} & set(item.fixturenames):
            item.add_marker(pytest.mark.cluster)
