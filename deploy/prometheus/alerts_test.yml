# promtool test rules alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: lag that lasts fires, a spike does not
    interval: 1m
    input_series:
      - {series: 'hubbub_lag_seconds{topic="posts", job="api"}', values: "0 90 0 0 0 0"}
      - {series: 'hubbub_lag_seconds{topic="updates", job="api"}', values: "0 45x5"}
      - {series: 'hubbub_lag_seconds{topic="updates", job="detector"}', values: "0 44x5"}
    alert_rule_test:
      - {alertname: HubbubLagging, eval_time: 2m}
      - alertname: HubbubLagging
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, topic: updates}
            exp_annotations: {summary: The updates log is 45s behind.}

  - name: silence fires ten minutes after the last post of any stream
    interval: 1m
    input_series:
      - {series: 'hubbub_posts_applied_total{stream="default"}', values: "0+60x15 900x20"}
      - {series: 'hubbub_posts_applied_total{stream="quiet"}', values: "7x36"}
    alert_rule_test:
      - {alertname: HubbubSilent, eval_time: 22m}
      - alertname: HubbubSilent
        eval_time: 26m
        exp_alerts: &silent
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No post has been applied for 10 minutes.}

  - name: silence fires when nothing reports at all
    interval: 1m
    alert_rule_test:
      - {alertname: HubbubSilent, eval_time: 6m, exp_alerts: *silent}

  - name: only the partition whose checkpoint keeps ageing fires
    interval: 1m
    input_series:
      - {series: 'hubbub_checkpoint_age_seconds{partition="0"}', values: "25x15"}
      - {series: 'hubbub_checkpoint_age_seconds{partition="3"}', values: "0+60x15"}
    alert_rule_test:
      - {alertname: HubbubCheckpointStale, eval_time: 10m}
      - alertname: HubbubCheckpointStale
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, partition: "3"}
            exp_annotations: {summary: Partition 3 has had no checkpoint for over 10 minutes.}

  - name: overload that lasts fires, a burst does not
    interval: 1m
    input_series:
      - {series: 'hubbub_overloaded{stream="default"}', values: "1x5 0x10"}
      - {series: 'hubbub_overloaded{stream="sport"}', values: "1x15"}
    alert_rule_test:
      - {alertname: HubbubOverloaded, eval_time: 5m}
      - alertname: HubbubOverloaded
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, stream: sport}
            exp_annotations: {summary: The subgraph cap is holding up the threshold of stream sport.}

  - name: a role fires once its last process is down or gone
    interval: 1m
    input_series:
      - {series: 'up{job="extractor", instance="a"}', values: "1x9"}
      - {series: 'up{job="extractor", instance="b"}', values: "0x9"}
      - {series: 'up{job="detector", instance="c"}', values: "1 1 stale"}
      - {series: 'up{job="api", instance="d"}', values: "1 1 0x7"}
    alert_rule_test:
      - {alertname: HubbubProcessMissing, eval_time: 3m}
      - alertname: HubbubProcessMissing
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, job: detector}
            exp_annotations: {summary: No detector is running.}
          - exp_labels: {severity: critical, job: api}
            exp_annotations: {summary: No api is running.}

  - name: failures that go on fire, a restart's few do not
    interval: 15s
    input_series:
      - {series: 'hubbub_backend_failures_total{job="api"}', values: "0 9x24"}
      - {series: 'hubbub_backend_failures_total{job="detector"}', values: "0+8x24"}
    alert_rule_test:
      - {alertname: HubbubBackendFailing, eval_time: 2m}
      - alertname: HubbubBackendFailing
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical, job: detector}
            exp_annotations: {summary: "The detector cannot use Kafka, Redis or PostgreSQL."}

  - name: rare faults fire for an hour, even if counted before the first scrape
    interval: 1m
    input_series:
      - {series: hubbub_dead_letters_total, values: "0x9 4x90"}
      - {series: hubbub_records_lost_total, values: "_x10 250x90"}
      - {series: hubbub_checkpoints_damaged_total, values: "_x10 1x90"}
    alert_rule_test:
      - {alertname: HubbubDeadLetters, eval_time: 5m}
      - alertname: HubbubDeadLetters
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Unusable records were set aside in the last hour.}
      - alertname: HubbubRecordsLost
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "In the last hour, records were needed that Kafka had dropped."}
      - alertname: HubbubCheckpointDamaged
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: A checkpoint failed its checksum in the last hour.}
      - {alertname: HubbubDeadLetters, eval_time: 75m}
      - {alertname: HubbubRecordsLost, eval_time: 75m}
      - {alertname: HubbubCheckpointDamaged, eval_time: 75m}

  - name: an archive that stays behind fires, one that soon catches up does not
    interval: 1m
    input_series:
      - {series: 'hubbub_archive_lag_seconds{job="api"}', values: "0 60 120 180 0 0+60x10"}
      - {series: 'hubbub_archive_lag_seconds{job="detector"}', values: "0x15"}
    alert_rule_test:
      - {alertname: HubbubArchiveLagging, eval_time: 3m}
      - {alertname: HubbubArchiveLagging, eval_time: 10m}
      - alertname: HubbubArchiveLagging
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: The archive is 6m 0s behind.}

  - name: a database that stays away fires, its restart does not
    interval: 1m
    input_series:
      - {series: 'hubbub_archive_failing{job="api"}', values: "0 1 0 0 1x5"}
      - {series: 'hubbub_archive_failing{job="detector"}', values: "0x9"}
    alert_rule_test:
      - {alertname: HubbubArchiveUnavailable, eval_time: 1m}
      - alertname: HubbubArchiveUnavailable
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: The API cannot read the archive's database.}

  - name: a gap fires for an hour, and not again after the API was away
    interval: 1m
    input_series:
      - {series: 'hubbub_archive_lost_changes{stream="default", instance="a"}', values: "0x9 40x80 stale"}
      - {series: 'hubbub_archive_lost_changes{stream="default", instance="b"}', values: "_x120 40x60"}
      - {series: 'hubbub_archive_lost_changes{stream="sport", instance="a"}', values: "0x90"}
    alert_rule_test:
      - {alertname: HubbubArchiveGap, eval_time: 5m}
      - alertname: HubbubArchiveGap
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: critical, stream: default}
            exp_annotations:
              summary: In the last hour, the archive of stream default was found to have a gap.
      - {alertname: HubbubArchiveGap, eval_time: 75m}
      - {alertname: HubbubArchiveGap, eval_time: 165m}

  - name: a delivery that failed fires for an hour, retries do not
    interval: 1m
    input_series:
      - {series: 'hubbub_alert_attempts_total{outcome="retried"}', values: "0+1x100"}
      - {series: 'hubbub_alert_attempts_total{outcome="failed"}', values: "_x10 1x90"}
    alert_rule_test:
      - {alertname: HubbubDeliveriesFailed, eval_time: 5m}
      - alertname: HubbubDeliveriesFailed
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "In the last hour, the notifier gave up on delivering an alert."}
      - {alertname: HubbubDeliveriesFailed, eval_time: 75m}

  - name: alerts that no notifier takes fire
    interval: 1m
    input_series:
      - {series: hubbub_alerts_lag_seconds, values: "0 90 0 0+60x5"}
    alert_rule_test:
      - {alertname: HubbubDeliveriesWaiting, eval_time: 2m}
      - alertname: HubbubDeliveriesWaiting
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: An alert has waited 4m 0s for a notifier.}
