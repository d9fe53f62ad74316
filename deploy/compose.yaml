# A venue, Prometheus and Grafana. Run deploy/make-secrets first, and then:
#   docker compose --file deploy/compose.yaml up --build
name: simvenue

x-confined: &confined
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local  # which rotates

services:
  venue:
    <<: *confined
    restart: on-failure:50  # and not for ever, since a refused config exits with a failure too
    image: simvenue:local
    pull_policy: build
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: [run, --host, 0.0.0.0, --config, /run/secrets/simvenue.toml]
    secrets: [simvenue.toml]
    stop_grace_period: 60s
    volumes:
      - venue:/var/lib/simvenue
    ports:
      - 127.0.0.1:8480:8480
      - 127.0.0.1:9878:9878
      - 127.0.0.1:9880-9881:9880-9881
      - 127.0.0.1:9901-9904:9901-9904
      - 127.0.0.1:9911:9911
      - 127.0.0.1:8101-8102:8101-8102
      - 127.0.0.1:8301-8302:8301-8302
      - 127.0.0.1:8355-8356:8355-8356
      - 127.0.0.1:8371-8372:8371-8372
      - 127.0.0.1:8501-8502:8501-8502
      - 127.0.0.1:8555-8556:8555-8556
      - 127.0.0.1:8571-8572:8571-8572

  prometheus:
    <<: *confined
    image: prom/prometheus:v2.53.4
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=45d
      - --storage.tsdb.retention.size=5GB
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    ports:
      - 127.0.0.1:9090:9090

  grafana:
    <<: *confined
    image: grafana/grafana:11.6.0
    depends_on: [prometheus]
    secrets: [grafana-password]
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana-password
      GF_USERS_ALLOW_SIGN_UP: "false"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/simvenue.json
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports:
      - 127.0.0.1:3000:3000

secrets:
  simvenue.toml:
    file: ./secrets/simvenue.toml
  grafana-password:
    file: ./secrets/grafana-password

volumes:
  venue:
  prometheus:
  grafana:
