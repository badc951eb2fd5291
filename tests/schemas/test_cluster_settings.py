import pytest
from pydantic import ValidationError

from hubbub_schemas.cluster import KafkaSettings, RedisSettings


@pytest.mark.parametrize("server", ["kafka", "kafka-1.internal:9093", "[::1]:9092"])
def test_servers_are_hosts_with_or_without_a_port(server):
    assert KafkaSettings(kafka_servers=[server]).kafka_servers == (server,)


@pytest.mark.parametrize(
    ("model", "values", "remedy"),
    [
        (KafkaSettings, {"kafka_servers": ["SASL_SSL://me:hush@kafka:9092"]}, "host:port"),
        (KafkaSettings, {"kafka_servers": ["kafka:99999"]}, "host:port"),
        (KafkaSettings, {"kafka_password": "hush"}, "give both"),
        (KafkaSettings, {"kafka_key_file": __file__}, "--kafka-cert-file"),
        (KafkaSettings, {"kafka_posts_topic": "hubbub.updates"}, "writes itself"),
        (RedisSettings, {"redis_url": "redis:6379"}, "redis://host"),
        (RedisSettings, {"redis_url": "redis://me:hush/@redis"}, "redis://host"),
        (RedisSettings, {"redis_url": "redis://redis/0?password=hush"}, "redis://host"),
        (RedisSettings, {"redis_url": "redis://redis?0"}, "redis://host"),
        (RedisSettings, {"redis_url": "redis://:hush@redis", "redis_ca_file": __file__}, "rediss://"),
    ],
)
def test_mistakes_get_a_remedy_that_shows_no_secret(model, values, remedy):
    with pytest.raises(ValidationError, match=remedy) as raised:
        model(**values)
    assert "hush" not in str(raised.value)
