# The whole cluster on one machine. `make up` writes the secrets to .env and starts it; see docs/cluster.md.
name: hubbub

x-hubbub: &hubbub
  build:
    context: .
    dockerfile: deploy/Dockerfile
  # Any HUBBUB_* setting in .env reaches every process.
  env_file: .env
  environment: &settings
    HUBBUB_KAFKA_SERVERS: kafka:19092
    HUBBUB_REDIS_URL: redis://redis:6379
    HUBBUB_REDIS_PASSWORD: ${HUBBUB_REDIS_PASSWORD:?run make up}
    HUBBUB_ARCHIVE_URL: postgresql://hubbub@postgresql:5432/hubbub
    # PostgreSQL's client reads this, so the password needs no escaping in the address.
    PGPASSWORD: ${POSTGRES_PASSWORD:?run make up}
    HUBBUB_ADMIN_TOKEN: ${HUBBUB_ADMIN_TOKEN:?run make up}
    HUBBUB_HOST: 0.0.0.0
    HUBBUB_PORT: "8000"
  depends_on:
    kafka: {condition: service_healthy}
    redis: {condition: service_healthy}
  healthcheck:
    test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
    interval: 10s
    timeout: 10s
    start_period: 2m
  restart: unless-stopped
  # A detector checkpoints on its way out; every process leaves within 25 s.
  stop_grace_period: 30s
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: &logging
    driver: local

services:
  kafka:
    image: apache/kafka:4.3.1
    # The image drops its own configuration once any of these is set, so all of it is here.
    environment:
      CLUSTER_ID: aHViYnViLW9uZS1icm9rZQ
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: "1"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_NUM_PARTITIONS: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:19092"]
      interval: 20s
      timeout: 20s
      start_period: 2m
    restart: unless-stopped
    stop_grace_period: 30s
    logging: *logging

  redis:
    image: redis:8.10.1
    # Every write is on disk before it is acknowledged, and nothing is ever evicted.
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --save
      - ""
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - ${HUBBUB_REDIS_PASSWORD:?run make up}
    environment:
      REDISCLI_AUTH: ${HUBBUB_REDIS_PASSWORD:?run make up}
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 5s
      start_period: 2m
    restart: unless-stopped
    logging: *logging

  postgresql:
    image: postgres:18.4
    environment:
      POSTGRES_USER: hubbub
      POSTGRES_DB: hubbub
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run make up}
      # Without a locale, no index depends on the C library of the image.
      POSTGRES_INITDB_ARGS: --no-locale --encoding=UTF8
    # Parallel queries need more than Docker's 64 MB.
    shm_size: 256m
    volumes: ["postgresql:/var/lib/postgresql"]
    healthcheck:
      # By TCP, since the server that sets up a new volume answers on the socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, hubbub]
      interval: 5s
      start_period: 2m
    restart: unless-stopped
    stop_grace_period: 30s
    logging: *logging

  extractor:
    <<: *hubbub
    command: [extractor]
    deploy: {replicas: 2}

  detector:
    <<: *hubbub
    command: [detector]

  archiver:
    <<: *hubbub
    command: [archiver]
    depends_on:
      kafka: {condition: service_healthy}
      postgresql: {condition: service_healthy}

  notifier:
    <<: *hubbub
    command: [notifier]
    depends_on:
      redis: {condition: service_healthy}
      postgresql: {condition: service_healthy}

  # It does not wait for PostgreSQL, since the live routes work without it.
  api:
    <<: *hubbub
    command: [api]
    ports: ["127.0.0.1:8000:8000"]

  publisher:
    <<: *hubbub
    command: [publish, "${HUBBUB_SOURCE:-demo}"]
    environment:
      <<: *settings
      HUBBUB_METRICS_HOST: 0.0.0.0
      HUBBUB_METRICS_PORT: "8000"
    # Where a live source has been read up to.
    volumes: ["publisher:/data"]

  prometheus:
    image: prom/prometheus:v3.14.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    healthcheck:
      test: [CMD, promtool, check, ready]
      interval: 10s
      start_period: 1m
    restart: unless-stopped
    logging: *logging

  grafana:
    image: grafana/grafana:13.2.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?run make up}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/hubbub.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    depends_on:
      prometheus: {condition: service_healthy}
    healthcheck:
      test: [CMD, wget, -q, --spider, "http://127.0.0.1:3000/api/health"]
      interval: 10s
      start_period: 1m
    restart: unless-stopped
    logging: *logging

volumes:
  kafka:
  redis:
  postgresql:
  publisher:
  prometheus:
  grafana:
