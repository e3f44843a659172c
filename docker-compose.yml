# One process, with SQLite on a volume:
#     docker compose up -d
# PostgreSQL and two workers:
#     printf 'COMPOSE_PROFILES=postgres\nFACETWISE_POSTGRES_PASSWORD=%s\n' "$(openssl rand -hex 24)" >> .env
#     docker compose up -d
# A PostgreSQL of your own: put FACETWISE_DATABASE_URL in .env, and COMPOSE_PROFILES=workers if it needs workers.
# Other settings go in .env too, in single quotes if they hold a $.
# See docs/deployment.md. Needs Compose 2.24 or later.
name: facetwise

x-facetwise: &facetwise
  # One image for the web app and the workers, so that they never run different versions.
  image: facetwise
  restart: unless-stopped
  # Longer than a clean shutdown can take.
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  env_file:
    - path: .env
      required: false
  # What .env says comes first. With neither that nor the password these are empty: SQLite, and steps in the web process.
  environment:
    FACETWISE_DATABASE_URL: ${FACETWISE_DATABASE_URL:-${FACETWISE_POSTGRES_PASSWORD:+postgresql://facetwise@postgres/facetwise}}
    FACETWISE_WORKER: ${FACETWISE_WORKER:-${FACETWISE_POSTGRES_PASSWORD:+false}}
    FACETWISE_PORT: ${FACETWISE_PORT:-8000}
    PGPASSWORD: ${FACETWISE_POSTGRES_PASSWORD:-${PGPASSWORD:-}}
  depends_on:
    postgres:
      condition: service_healthy
      required: false

services:
  web:
    <<: *facetwise
    # Every `up` builds what is checked out.
    build: .
    pull_policy: build
    # This machine only: nginx stands before it. Without "127.0.0.1:", other devices get in without TLS.
    ports: ["127.0.0.1:${FACETWISE_PORT:-8000}:${FACETWISE_PORT:-8000}"]
    volumes: ["data:/data"]

  worker:
    <<: *facetwise
    pull_policy: never
    profiles: [postgres, workers]
    command: [worker]
    deploy:
      replicas: 2
    # The image's check asks the web app, and a worker has none.
    healthcheck:
      disable: true

  postgres:
    image: postgres:18
    profiles: [postgres]
    restart: unless-stopped
    environment:
      POSTGRES_USER: facetwise
      POSTGRES_DB: facetwise
      POSTGRES_PASSWORD: ${FACETWISE_POSTGRES_PASSWORD:-}
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      # Over TCP, because the server that sets a new database up listens only on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, facetwise]
      interval: 5s
      retries: 24

volumes:
  data:
  postgres:
