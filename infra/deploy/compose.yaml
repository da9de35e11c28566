# Checked with `docker compose config`, but never run.
#
# The server and a second worker, for an existing Temporal service and S3 bucket. SITE is the absolute path of the
# folder that holds the case, its files and leeway.env. That file has all settings, a NAME=value on each line:
# TEMPORAL_ADDRESS, LEEWAY_STORE, LEEWAY_TOKEN and any other. SITE_USER is whoever may write to the folder:
#   export SITE=$PWD/site SITE_USER=$(id -u):$(id -g)
#   docker compose -f infra/deploy/compose.yaml up -d
#   docker compose -f infra/deploy/compose.yaml run --rm worker schedule add case.yaml --at 13:00 --out plans
name: leeway

x-leeway: &leeway
  build:
    context: ../..
    dockerfile: infra/deploy/Dockerfile
  init: true
  restart: unless-stopped
  user: ${SITE_USER:-1000:1000}
  env_file: ${SITE:?the absolute path of the folder with the case}/leeway.env
  volumes:
    - ${SITE}:/site
  expose:
    - "9464"
  environment:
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
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/healthz').then(({ok}) => process.exit(ok ? 0 : 1))"]
      interval: 30s
      start_period: 30s

  worker:
    <<: *leeway
