# Copy deploy/example.env to .env, fill it in, then: docker compose up --detach --build
name: breathboard

x-logs: &logs
  driver: json-file
  options:
    max-size: 20m
    max-file: "10"

x-site: &site
  build: .
  env_file: .env
  environment:
    BREATHBOARD_URL: ${BREATHBOARD_URL:?set it in .env}
    # Where the proxy looks for the site, whatever .env says.
    BREATHBOARD_HOST: 0.0.0.0
    PORT: "8000"
    DATABASE_URL: postgresql://breathboard@postgres:5432/breathboard
    # Outside the URL, a password may hold any symbol.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    REDIS_URL: redis://redis:6379/0
  volumes:
    - data:/data
  logging: *logs
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-ready: &ready
  test: [CMD, breathboard, ready]
  interval: 60s
  timeout: 30s
  start_period: 60s

services:
  check:
    image: caddy:2
    command: [sh, /etc/caddy/check-env.sh, /etc/caddy/.env]
    environment:
      BREATHBOARD_URL: ${BREATHBOARD_URL:?set it in .env}
      HTTPS_PORT: ${HTTPS_PORT:-443}
    volumes:
      - ./deploy/check-env.sh:/etc/caddy/check-env.sh:ro
      - ./.env:/etc/caddy/.env:ro
    network_mode: none
    logging: *logs

  migrate:
    <<: *site
    command: [migrate, --no-input]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *site
    command: [web]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - from urllib.request import *; build_opener(ProxyHandler({})).open('http://127.0.0.1:8000/healthz')
      interval: 10s
      timeout: 5s
      start_period: 60s

  worker:
    <<: *site
    command: [worker]
    deploy:
      replicas: ${WORKER_REPLICAS:-1}
    stop_grace_period: 60s
    healthcheck: *ready

  scheduler:
    <<: *site
    command: [scheduler]
    # A fixed name makes Compose refuse to start a second one.
    container_name: breathboard-scheduler
    healthcheck: *ready

  postgres:
    image: postgres:15-bookworm
    environment:
      POSTGRES_USER: breathboard
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    shm_size: 256mb
    logging: *logs
    # The first start fixes the password for good.
    depends_on:
      check:
        condition: service_completed_successfully
    restart: unless-stopped
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, breathboard]
      interval: 5s
      start_period: 60s

  redis:
    image: redis:7-bookworm
    # The database knows what work is waiting, so Redis need keep nothing.
    command: [redis-server, --save, ""]
    logging: *logs
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 5s

  proxy:
    image: caddy:2
    command: [sh, /etc/caddy/proxy.sh]
    environment:
      BREATHBOARD_URL: ${BREATHBOARD_URL:?set it in .env}
      CERTIFICATE: ${CERTIFICATE:-internal}
    ports: ["${HTTP_PORT:-80}:80", "${HTTPS_PORT:-443}:${HTTPS_PORT:-443}"]
    volumes:
      - ./deploy/Caddyfile:/etc/caddy/Caddyfile:ro
      - ./deploy/proxy.sh:/etc/caddy/proxy.sh:ro
      - ./deploy/certificates:/certificates:ro
      - proxy:/data
    logging: *logs
    restart: unless-stopped
    depends_on:
      web:
        condition: service_healthy
    healthcheck:
      test: [CMD, wget, -Y, "off", -q, -O, /dev/null, "http://127.0.0.1:2020/healthz"]
      interval: 30s

volumes:
  data:
  postgres:
  proxy:
