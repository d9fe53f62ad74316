# For a Prometheus in the cluster. The headless service's DNS records list every venue.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: simvenue
    dns_sd_configs:
      - names: [_http._tcp.simvenue.simvenue.svc.cluster.local]
    metric_relabel_configs:
      - source_labels: [__name__]
        regex: simvenue_.*_created
        action: drop
