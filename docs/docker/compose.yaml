# Settings come from .env in this folder. See ../install.md.
name: pno-rebate-portal

x-portal: &portal
  image: pno-rebate-portal:local
  pull_policy: never
  env_file: .env
  environment:
    DATABASE_URL: postgres://portal:${POSTGRES_PASSWORD:?Set it in .env}@postgres/portal
    REDIS_URL: redis://redis/0
  volumes:
    - files:/data
  restart: unless-stopped
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_started}

services:
  migrate:
    <<: *portal
    build: {context: ../.., dockerfile: docs/docker/Dockerfile}
    command: sh -c "pno-rebate-portal migrate && pno-rebate-portal load_reference"
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *portal
    # Only the proxy that ends HTTPS may reach this port.
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      start_period: 30s

  worker:
    <<: *portal
    command: celery --app=portal.celery --quiet worker --concurrency=2
    stop_grace_period: 1m

  beat:
    <<: *portal
    command: celery --app=portal.celery --quiet beat

  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: portal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=portal]
      interval: 3s
      start_period: 1m
    restart: unless-stopped

  redis:
    image: redis:7
    # It only carries messages about jobs, so it keeps nothing on disk.
    command: [redis-server, --save, ""]
    restart: unless-stopped

volumes:
  database:
  files:
