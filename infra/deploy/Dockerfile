# UNTRIED: no Docker engine was at hand when this was written.
# From the project's root:  docker build -f infra/deploy/Dockerfile -t leeway .

# Debian, not Alpine: Temporal's worker needs glibc.
FROM node:22-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
# The worker's TLS client reads the system's root certificates.
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates && rm -rf /var/lib/apt/lists/*
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
RUN ln -s /app/dist/cli/main.js /usr/local/bin/leeway && install -d -o node /site
USER node
WORKDIR /site
ENV LEEWAY_LOG_FORMAT=json
ENTRYPOINT ["leeway"]
CMD ["worker"]
