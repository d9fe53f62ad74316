# Kills and link faults are what the venue is for, so they alert only when they last.
groups:
  - name: simvenue
    rules:
      - alert: VenueDown
        expr: up{job="simvenue"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      - alert: NoVenue
        expr: absent(up{job="simvenue"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Prometheus knows of no venue.

      - alert: VenueRestarting
        expr: changes(process_start_time_seconds{job="simvenue"}[15m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} restarted {{ $value }} times in 15 minutes."

      - alert: JournalStalled
        expr: simvenue_journal_stalled == 1
        labels: {severity: critical}
        annotations:
          summary: The journal cannot be written, so nothing is acknowledged. /readyz says why.

      - alert: JournalNearLimit
        expr: simvenue_journal_used_bytes / simvenue_journal_limit_bytes > 0.9
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The journal is at {{ $value | humanizePercentage }} of store.max_size_mb.

      - alert: DiskFilling
        expr: predict_linear(simvenue_disk_free_bytes[1h], 4 * 3600) < 256 * 1024 * 1024
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: At this rate the data folder's disk has under 256 MB left in 4 hours.

      - alert: GatewayNotServing
        expr: sum without (node) (simvenue_gateway_serving) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No node serves {{ $labels.gateway }}, so its ports drop every connection.

      - alert: ActorDown
        expr: simvenue_actor_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.actor }} is down. `simvenue ctl actors` says why."

      - alert: ActorCrashed
        expr: increase(simvenue_actor_crashes_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.actor }} crashed. The venue's output has the traceback."

      - alert: InputSetAside
        expr: increase(simvenue_inputs_set_aside_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.actor }} rejected an input that kept crashing it."

      - alert: LinkFaultLeftOn
        expr: simvenue_link_fault == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: The link from {{ $labels.gateway }} to {{ $labels.unit }} is still {{ $labels.state }}.

      - alert: MailboxBacklog
        expr: simvenue_actor_mailbox_depth > 2500
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.actor }} is behind. At 5,000 events the venue stops reading sockets."

      - alert: SlowAcknowledgements
        expr: histogram_quantile(0.99, rate(simvenue_order_latency_seconds_bucket[5m])) > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: More than 1% of batches of orders wait over 250 ms for their acknowledgement.

      - alert: LogonsRefused
        expr: rate(simvenue_logons_refused_total[5m]) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: More than one connection a second is refused. The venue's output says why.

      - alert: CertificateExpiring
        expr: (simvenue_tls_expiry_timestamp_seconds > 0) - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: The TLS certificate has under 14 days left. Replace it and restart the venue.
