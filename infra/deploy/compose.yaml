# UNTRIED: no Docker engine was at hand when this was written.
#
# Two workers for an existing Temporal service and S3 bucket. With their settings in the environment, and SITE naming
# the folder that holds the case and its files:
#   docker compose -f infra/deploy/compose.yaml up -d
#   docker compose -f infra/deploy/compose.yaml run --rm worker run case.yaml --out out
name: leeway
services:
  worker:
    build:
      context: ../..
      dockerfile: infra/deploy/Dockerfile
    init: true
    restart: unless-stopped
    deploy:
      replicas: 2
    volumes:
      - ${SITE:?the folder with the case and its files}:/site
    expose:
      - "9464"
    environment:
      TEMPORAL_ADDRESS: ${TEMPORAL_ADDRESS:?host:port of the Temporal service}
      TEMPORAL_NAMESPACE:
      TEMPORAL_API_KEY:
      LEEWAY_STORE: ${LEEWAY_STORE:?s3://bucket/prefix}
      AWS_ENDPOINT_URL:
      AWS_REGION:
      AWS_ACCESS_KEY_ID:
      AWS_SECRET_ACCESS_KEY:
      # Reachable on the compose network only, since no port is published.
      LEEWAY_METRICS: 0.0.0.0:9464
