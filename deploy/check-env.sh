#!/bin/sh
# Compose runs this first, on the .env file, to name what would break the site without saying why.
set -eu

fail() {
    echo "$1" >&2
    exit 1
}

# Outside single quotes, Compose takes $word for a variable and drops it. ${word} and $$ are taken as meant.
# shellcheck disable=SC2016
cut_short=$(sed -E 's/\$\$//g; s/[[:space:]]#.*//' "$1" |
    sed -En 's/^[[:space:]]*(export +)?([A-Za-z0-9_]+) *= *([^'\'' ].*)?\$[A-Za-z_].*/\2/p' | xargs)
[ -z "$cut_short" ] ||
    fail "$cut_short: Compose would drop what follows the \$. Put the value in single quotes in .env."

address=$(echo "$BREATHBOARD_URL" | tr '[:upper:]' '[:lower:]' | sed 's|/*$||')
echo "$address" | grep -Eqx 'https://([a-z0-9_.-]+|\[[0-9a-f:]+\])(:[0-9]+)?' ||
    fail "BREATHBOARD_URL must look like https://breathboard.example.org, with no path."

port=$(echo "$address" | sed -En 's/.*:([0-9]+)$/\1/p')
[ "${port:-443}" = "$HTTPS_PORT" ] ||
    fail "BREATHBOARD_URL uses port ${port:-443}, but the proxy is on $HTTPS_PORT. Set HTTPS_PORT=${port:-443} in .env."
