# Checked with `docker compose config`, but never run.
#
# The server and a second worker, for an existing Temporal service and S3 bucket. With their settings in the
# environment, and SITE naming the folder that holds the case and its files:
#   docker compose -f infra/deploy/compose.yaml up -d
#   docker compose -f infra/deploy/compose.yaml run --rm worker schedule add case.yaml --at 13:00 --out plans
name: leeway

x-leeway: &leeway
  build:
    context: ../..
    dockerfile: infra/deploy/Dockerfile
  init: true
  restart: unless-stopped
  volumes:
    - ${SITE:?the folder with the case and its files}:/site
  expose:
    - "9464"

x-settings: &settings
  TEMPORAL_ADDRESS: ${TEMPORAL_ADDRESS:?host:port of the Temporal service}
  TEMPORAL_NAMESPACE:
  TEMPORAL_API_KEY:
  LEEWAY_STORE: ${LEEWAY_STORE:?s3://bucket/prefix}
  AWS_ENDPOINT_URL:
  AWS_REGION:
  AWS_ACCESS_KEY_ID:
  AWS_SECRET_ACCESS_KEY:
  ENTSOE_TOKEN:
  OPEN_METEO_API_KEY:
  # Reachable on the compose network only, since this port is not published.
  LEEWAY_METRICS: 0.0.0.0:9464

services:
  server:
    <<: *leeway
    # The port is published on the host's loopback alone. Put a proxy with TLS in front of it before you open it wider.
    command: [serve, --http, "0.0.0.0:8080", --behind-proxy]
    ports:
      - 127.0.0.1:8080:8080
    # The broker knows Leeway by its host's name, and keeps measurements for that name while it is away.
    hostname: leeway
    environment:
      <<: *settings
      LEEWAY_TOKEN: ${LEEWAY_TOKEN:?the token that may do everything}
      LEEWAY_READ_TOKEN:
      LEEWAY_MQTT_URL:
      LEEWAY_MQTT_USERNAME:
      LEEWAY_MQTT_PASSWORD:
      LEEWAY_ALERT_URL:
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/healthz').then(({ok}) => process.exit(ok ? 0 : 1))"]
      interval: 30s
      start_period: 30s

  worker:
    <<: *leeway
    environment: *settings
