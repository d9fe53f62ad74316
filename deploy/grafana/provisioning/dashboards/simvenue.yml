apiVersion: 1
providers:
  - name: simvenue
    type: file
    options:
      path: /etc/grafana/dashboards
