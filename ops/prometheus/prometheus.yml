global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # One target for each application: its driver serves the meters of all its executors.
  - job_name: sinkpool
    static_configs:
      - targets: ["127.0.0.1:9464"]
