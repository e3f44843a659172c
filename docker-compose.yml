# One process, with SQLite on a volume:
#     docker compose up -d
# PostgreSQL and two workers:
#     printf 'COMPOSE_PROFILES=postgres\nFACETWISE_POSTGRES_PASSWORD=%s\n' "$(openssl rand -hex 24)" >> .env
#     docker compose up -d
# A PostgreSQL of your own: put FACETWISE_DATABASE_URL in .env, and COMPOSE_PROFILES=workers if it needs workers.
# Other settings go in .env too. See docs/deployment.md. Needs Compose 2.24 or later.
name: facetwise

x-facetwise: &facetwise
  build: .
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
    PGPASSWORD: ${FACETWISE_POSTGRES_PASSWORD:-${PGPASSWORD:-}}
  depends_on:
    postgres:
      condition: service_healthy
      required: false

services:
  web:
    <<: *facetwise
    # This machine only: nginx stands before it. "8000:8000" lets other devices in without TLS.
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["data:/data"]

  worker:
    <<: *facetwise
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
