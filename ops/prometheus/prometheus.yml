global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # One target for each application that does not push: its driver serves the meters of all its executors.
  - job_name: sinkpool
    static_configs:
      - targets: ["127.0.0.1:9464"]

  # Applications that push bring their own labels: job is sinkpool, and instance is their name.
  - job_name: pushgateway
    honor_labels: true
    static_configs:
      - targets: ["127.0.0.1:9091"]
