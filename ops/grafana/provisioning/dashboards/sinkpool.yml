apiVersion: 1
providers:
  - name: sinkpool
    type: file
    options:
      path: /var/lib/grafana/dashboards
