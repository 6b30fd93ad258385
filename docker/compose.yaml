# In place of a `postgres` service. Start it with: docker compose -f docker/compose.yaml up
services:
  postgres:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    environment:
      POSTGRES_USER: app
      POSTGRES_PASSWORD: app
      POSTGRES_DB: app
    ports:
      - 127.0.0.1:5432:5432
    volumes:
      - data:/var/lib/tusklet
      - ../examples/trials/migrations:/docker-entrypoint-initdb.d:ro

volumes:
  data:
