apiVersion: 1

providers:
  - name: sysrisk
    type: file
    options:
      path: /etc/grafana/dashboards
