apiVersion: 1
providers:
  - name: hubbub
    type: file
    options:
      path: /etc/grafana/dashboards
