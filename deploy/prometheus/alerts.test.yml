# promtool test rules alerts.test.yml
# A check without exp_alerts expects silence.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a restart is no outage
    interval: 1m
    input_series:
      - {series: 'up{job="simvenue", instance="a"}', values: 1 0 1 0 0}
      - {series: 'up{job="other", instance="b"}', values: 0x4}
    alert_rule_test:
      - {eval_time: 1m, alertname: VenueDown}
      - {eval_time: 3m, alertname: VenueDown}
      - eval_time: 4m
        alertname: VenueDown
        exp_alerts:
          - exp_labels: {severity: critical, job: simvenue, instance: a}
            exp_annotations:
              summary: a does not answer.

  - name: the last venue leaves discovery
    interval: 1m
    input_series:
      - {series: 'up{job="simvenue"}', values: 1 1 stale}
    alert_rule_test:
      - {eval_time: 6m, alertname: NoVenue}
      - eval_time: 7m
        alertname: NoVenue
        exp_alerts:
          - exp_labels: {severity: critical, job: simvenue}
            exp_annotations:
              summary: Prometheus knows of no venue.

  - name: a third restart
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="simvenue", instance="a"}', values: 1 2 3 4x30}
    alert_rule_test:
      - {eval_time: 2m, alertname: VenueRestarting}
      - eval_time: 3m
        alertname: VenueRestarting
        exp_alerts:
          - exp_labels: {severity: warning, job: simvenue, instance: a}
            exp_annotations:
              summary: a restarted 3 times in 15 minutes.
      - {eval_time: 20m, alertname: VenueRestarting}

  - name: a stall alerts at once
    interval: 1m
    input_series:
      - {series: 'simvenue_journal_stalled', values: 0 1 0}
    alert_rule_test:
      - {eval_time: 0m, alertname: JournalStalled}
      - eval_time: 1m
        alertname: JournalStalled
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: The journal cannot be written, so nothing is acknowledged. /readyz says why.
      - {eval_time: 2m, alertname: JournalStalled}

  - name: the journal grows
    interval: 1m
    input_series:
      - {series: 'simvenue_journal_used_bytes', values: 90x9 95x9}
      - {series: 'simvenue_journal_limit_bytes', values: 100x19}
    alert_rule_test:
      - {eval_time: 14m, alertname: JournalNearLimit}
      - eval_time: 15m
        alertname: JournalNearLimit
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The journal is at 95% of store.max_size_mb.

  - name: a disk that fills and one that stays
    interval: 1m
    input_series:
      - {series: 'simvenue_disk_free_bytes{instance="a"}', values: 10000000000-100000000x30}
      - {series: 'simvenue_disk_free_bytes{instance="b"}', values: 1000000000x30}
    alert_rule_test:
      - {eval_time: 10m, alertname: DiskFilling}
      - eval_time: 20m
        alertname: DiskFilling
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: At this rate the data folder's disk has under 256 MB left in 4 hours.

  - name: a fail-over is fine and the loss of both nodes is not
    interval: 1m
    input_series:
      - {series: 'simvenue_gateway_serving{instance="a", gateway="ccg", node="ccg-a"}', values: 1 0x9}
      - {series: 'simvenue_gateway_serving{instance="a", gateway="ccg", node="ccg-b"}', values: 0 1x4 0x4}
      - {series: 'simvenue_gateway_serving{instance="b", gateway="ccg", node="ccg-a"}', values: 1x10}
    alert_rule_test:
      - {eval_time: 5m, alertname: GatewayNotServing}
      - {eval_time: 7m, alertname: GatewayNotServing}
      - eval_time: 8m
        alertname: GatewayNotServing
        exp_alerts:
          - exp_labels: {severity: critical, instance: a, gateway: ccg}
            exp_annotations:
              summary: No node serves ccg, so its ports drop every connection.

  - name: a short kill and a long one
    interval: 1m
    input_series:
      - {series: 'simvenue_actor_up{actor="unit-1"}', values: 1 0 0 1x9}
      - {series: 'simvenue_actor_up{actor="meff-M3"}', values: 1 0x9}
    alert_rule_test:
      - {eval_time: 5m, alertname: ActorDown}
      - eval_time: 6m
        alertname: ActorDown
        exp_alerts:
          - exp_labels: {severity: warning, actor: meff-M3}
            exp_annotations:
              summary: meff-M3 is down. `simvenue ctl actors` says why.

  - name: a crash, and then a restart that clears the counter
    interval: 1m
    input_series:
      - {series: 'simvenue_actor_crashes_total{actor="unit-1"}', values: 0 0 1x12 0x9}
    alert_rule_test:
      - {eval_time: 1m, alertname: ActorCrashed}
      - eval_time: 2m
        alertname: ActorCrashed
        exp_alerts:
          - exp_labels: {severity: warning, actor: unit-1}
            exp_annotations:
              summary: unit-1 crashed. The venue's output has the traceback.
      - {eval_time: 16m, alertname: ActorCrashed}

  - name: an input is set aside
    interval: 1m
    input_series:
      - {series: 'simvenue_inputs_set_aside_total{actor="FIRM1"}', values: 0 0 1x19}
    alert_rule_test:
      - {eval_time: 1m, alertname: InputSetAside}
      - eval_time: 2m
        alertname: InputSetAside
        exp_alerts:
          - exp_labels: {severity: warning, actor: FIRM1}
            exp_annotations:
              summary: FIRM1 rejected an input that kept crashing it.
      - {eval_time: 15m, alertname: InputSetAside}

  - name: a forgotten hold
    interval: 1m
    input_series:
      - {series: 'simvenue_link_fault{gateway="ccg", unit="unit-1", state="held"}', values: 1x30}
      - {series: 'simvenue_link_fault{gateway="ccg", unit="unit-1", state="cut"}', values: 0x30}
    alert_rule_test:
      - {eval_time: 29m, alertname: LinkFaultLeftOn}
      - eval_time: 30m
        alertname: LinkFaultLeftOn
        exp_alerts:
          - exp_labels: {severity: warning, gateway: ccg, unit: unit-1, state: held}
            exp_annotations:
              summary: The link from ccg to unit-1 is still held.

  - name: a burst and then a backlog
    interval: 1m
    input_series:
      - {series: 'simvenue_actor_mailbox_depth{actor="unit-1"}', values: 5000 0 3000x9}
    alert_rule_test:
      - {eval_time: 6m, alertname: MailboxBacklog}
      - eval_time: 7m
        alertname: MailboxBacklog
        exp_alerts:
          - exp_labels: {severity: warning, actor: unit-1}
            exp_annotations:
              summary: unit-1 is behind. At 5,000 events the venue stops reading sockets.

  - name: a slow venue and an idle one
    interval: 1m
    input_series:
      - {series: 'simvenue_order_latency_seconds_bucket{instance="a", le="0.25"}', values: 0+95x20}
      - {series: 'simvenue_order_latency_seconds_bucket{instance="a", le="1.0"}', values: 0+100x20}
      - {series: 'simvenue_order_latency_seconds_bucket{instance="a", le="+Inf"}', values: 0+100x20}
      - {series: 'simvenue_order_latency_seconds_bucket{instance="b", le="1.0"}', values: 0x20}
      - {series: 'simvenue_order_latency_seconds_bucket{instance="b", le="+Inf"}', values: 0x20}
    alert_rule_test:
      - {eval_time: 9m, alertname: SlowAcknowledgements}
      - eval_time: 15m
        alertname: SlowAcknowledgements
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: More than 1% of batches of orders wait over 250 ms for their acknowledgement.

  - name: a flood and a member that retries
    interval: 1m
    input_series:
      - {series: 'simvenue_logons_refused_total{instance="a"}', values: 0+600x20}
      - {series: 'simvenue_logons_refused_total{instance="b"}', values: 0+12x20}
    alert_rule_test:
      - {eval_time: 9m, alertname: LogonsRefused}
      - eval_time: 15m
        alertname: LogonsRefused
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: More than one connection a second is refused. The venue's output says why.

  - name: a certificate with 14 days and 5 minutes, and no TLS
    interval: 1m
    input_series:
      - {series: 'simvenue_tls_expiry_timestamp_seconds{instance="a"}', values: 1209900x9}
      - {series: 'simvenue_tls_expiry_timestamp_seconds{instance="b"}', values: 0x9}
    alert_rule_test:
      - {eval_time: 4m, alertname: CertificateExpiring}
      - eval_time: 6m
        alertname: CertificateExpiring
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: The TLS certificate has under 14 days left. Replace it and restart the venue.
