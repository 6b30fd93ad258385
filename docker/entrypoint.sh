#!/bin/sh
# Starts tusklet from the variables and folders of PostgreSQL's image. Arguments are more options for tusklet.
set -eu

fail() {
  echo "tusklet: $1" >&2
  exit 1
}

case "${1:--}" in
  -*) ;;
  postgres) fail "this image has no postgres program: remove the service's command, or give tusklet's options" ;;
  *) exec "$@" ;;
esac

# tusklet reads these three itself, which keeps the password out of the list of processes.
for name in POSTGRES_USER POSTGRES_PASSWORD POSTGRES_DB; do
  file=$(printenv "${name}_FILE") || continue
  [ -n "$file" ] || continue
  [ -z "$(printenv "$name")" ] || fail "set only one of $name and ${name}_FILE"
  value=$(cat "$file")
  export "$name=$value"
done

case "${POSTGRES_HOST_AUTH_METHOD:-scram-sha-256}" in
  trust) set -- --auth trust "$@" ;;
  scram-sha-256 | md5 | password)
    [ -n "${POSTGRES_PASSWORD:-}" ] || fail 'set POSTGRES_PASSWORD, or let everyone in with POSTGRES_HOST_AUTH_METHOD=trust'
    ;;
  *) fail "POSTGRES_HOST_AUTH_METHOD=$POSTGRES_HOST_AUTH_METHOD is not supported: use scram-sha-256 or trust" ;;
esac

[ -z "${POSTGRES_INITDB_ARGS:-}" ] ||
  echo 'tusklet: POSTGRES_INITDB_ARGS has no effect: databases are UTF8, with the locale C.UTF-8' >&2

scripts=${TUSKLET_INIT_DIR:-/docker-entrypoint-initdb.d}
for file in "$scripts"/*.sh "$scripts"/*.sql.xz "$scripts"/*.sql.zst; do
  [ ! -e "$file" ] || fail "cannot run $file: only .sql and .sql.gz files are supported"
done
for file in "$scripts"/*.sql "$scripts"/*.sql.gz; do
  [ -e "$file" ] || continue
  set -- --init "$scripts" "$@"
  break
done

exec tusklet --host 0.0.0.0 --port "${PGPORT:-5432}" --data-dir "${TUSKLET_DATA_DIR:-/var/lib/tusklet/data}" "$@"
