# Each alert has a line in docs/runbook.md and a case in alerts_test.yml.
groups:
  - name: hubbub
    rules:
      - alert: HubbubLagging
        expr: max by (topic) (hubbub_lag_seconds) > 30
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The {{ $labels.topic }} log is {{ $value | humanizeDuration }} behind."

      - alert: HubbubSilent
        expr: absent(sum(rate(hubbub_posts_applied_total[5m])) > 0)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No post has been applied for 10 minutes.

      - alert: HubbubCheckpointStale
        expr: max by (partition) (hubbub_checkpoint_age_seconds) > 600
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Partition {{ $labels.partition }} has had no checkpoint for over 10 minutes."

      - alert: HubbubOverloaded
        expr: max by (stream) (hubbub_overloaded) == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The subgraph cap is holding up the threshold of stream {{ $labels.stream }}."

      # A stopped container leaves DNS, so its `up` goes missing rather than to zero.
      - alert: HubbubProcessMissing
        expr: >-
          label_replace(absent(up{job="extractor"} == 1), "job", "extractor", "", "")
          or label_replace(absent(up{job="detector"} == 1), "job", "detector", "", "")
          or label_replace(absent(up{job="api"} == 1), "job", "api", "", "")
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "No {{ $labels.job }} is running."

      - alert: HubbubBackendFailing
        expr: sum by (job) (rate(hubbub_backend_failures_total[1m])) > 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: "The {{ $labels.job }} cannot use Kafka, Redis or PostgreSQL."

      # These three count just after a start, often before the first scrape, where increase() sees nothing.
      - alert: HubbubDeadLetters
        expr: >-
          count(hubbub_dead_letters_total > 0
          unless hubbub_dead_letters_total == hubbub_dead_letters_total offset 1h)
        labels: {severity: warning}
        annotations:
          summary: Unusable records were set aside in the last hour.

      - alert: HubbubRecordsLost
        expr: >-
          count(hubbub_records_lost_total > 0
          unless hubbub_records_lost_total == hubbub_records_lost_total offset 1h)
        labels: {severity: critical}
        annotations:
          summary: In the last hour, records were needed that Kafka had dropped.

      - alert: HubbubCheckpointDamaged
        expr: >-
          count(hubbub_checkpoints_damaged_total > 0
          unless hubbub_checkpoints_damaged_total == hubbub_checkpoints_damaged_total offset 1h)
        labels: {severity: warning}
        annotations:
          summary: A checkpoint failed its checksum in the last hour.

      # The API measures the archive, so these fire while the archiver is down, and never without an archive.
      - alert: HubbubArchiveLagging
        expr: max(hubbub_archive_lag_seconds) > 120
        for: 3m
        labels: {severity: warning}
        annotations:
          summary: "The archive is {{ $value | humanizeDuration }} behind."

      - alert: HubbubArchiveUnavailable
        expr: max(hubbub_archive_failing) == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The API cannot read the archive's database.

      # The total is kept in the database, so an API that starts again reports the same one.
      - alert: HubbubArchiveGap
        expr: >-
          max by (stream) (hubbub_archive_lost_changes) > 0
          unless max by (stream) (hubbub_archive_lost_changes)
          == max by (stream) (last_over_time(hubbub_archive_lost_changes[1d] offset 1h))
        labels: {severity: critical}
        annotations:
          summary: "In the last hour, the archive of stream {{ $labels.stream }} was found to have a gap."

      - alert: HubbubDeliveriesFailed
        expr: >-
          count(hubbub_alert_attempts_total{outcome="failed"} > 0
          unless hubbub_alert_attempts_total == hubbub_alert_attempts_total offset 1h)
        labels: {severity: warning}
        annotations:
          summary: In the last hour, the notifier gave up on delivering an alert.

      - alert: HubbubDeliveriesWaiting
        expr: max(hubbub_alerts_lag_seconds) > 60
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "An alert has waited {{ $value | humanizeDuration }} for a notifier."
