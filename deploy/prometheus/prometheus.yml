global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yml]

# Compose's DNS lists every replica of a service, so scaling needs no change here.
scrape_configs:
  - job_name: extractor
    dns_sd_configs: [{names: [extractor], type: A, port: 8000, refresh_interval: 10s}]
  - job_name: detector
    dns_sd_configs: [{names: [detector], type: A, port: 8000, refresh_interval: 10s}]
  - job_name: archiver
    dns_sd_configs: [{names: [archiver], type: A, port: 8000, refresh_interval: 10s}]
  - job_name: notifier
    dns_sd_configs: [{names: [notifier], type: A, port: 8000, refresh_interval: 10s}]
  - job_name: api
    dns_sd_configs: [{names: [api], type: A, port: 8000, refresh_interval: 10s}]
  - job_name: publisher
    dns_sd_configs: [{names: [publisher], type: A, port: 8000, refresh_interval: 10s}]
