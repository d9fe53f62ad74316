global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  # The rules and the dashboard find venues by this job's name.
  - job_name: simvenue
    static_configs:
      - targets: ["venue:8480"]
    metric_relabel_configs:
      # Each counter has such a twin, which says no more than when the process started.
      - source_labels: [__name__]
        regex: simvenue_.*_created
        action: drop
