# Prometheus, a Pushgateway and Grafana for applications on this machine. They use the host's network,
# so that they can reach an endpoint on loopback, and listen on loopback themselves.
services:
  prometheus:
    image: prom/prometheus:v3.5.0
    network_mode: host
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --web.listen-address=127.0.0.1:9090
    volumes:
      - ./prometheus:/etc/prometheus:ro

  pushgateway:
    image: prom/pushgateway:v1.11.1
    network_mode: host
    command:
      - --web.listen-address=127.0.0.1:9091
      # Without a file, a restart forgets when each table was loaded, and none is ever overdue.
      - --persistence.file=/pushgateway/metrics
      - --persistence.interval=10s
    volumes:
      - pushgateway:/pushgateway

  grafana:
    image: grafana/grafana:12.1.0
    network_mode: host
    environment:
      GF_SERVER_HTTP_ADDR: 127.0.0.1
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /var/lib/grafana/dashboards/sinkpool.json
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/sinkpool.json:/var/lib/grafana/dashboards/sinkpool.json:ro

volumes:
  pushgateway:
