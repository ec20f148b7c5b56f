#!/bin/sh
# Starts Caddy on the Caddyfile beside this script.
set -eu

# With a final slash, Caddy would serve that one path alone.
BREATHBOARD_URL=$(echo "$BREATHBOARD_URL" | tr '[:upper:]' '[:lower:]' | sed 's|/*$||')
SITE_HOST=$(echo "$BREATHBOARD_URL" | sed -E 's|^https://||; s|:[0-9]+$||; s|[][]||g')
export BREATHBOARD_URL SITE_HOST
# Docker hands a company's proxy to every container. Only a public certificate needs it, through HTTPS_PROXY.
unset HTTP_PROXY http_proxy
exec caddy run --config "$(dirname "$0")/Caddyfile"
