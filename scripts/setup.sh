#!/bin/sh
# Installs whatever is missing: Debian or Ubuntu packages, then ik-codegen into .venv.
# With --dev, also what the tests and checks need.
set -eu
cd "$(dirname "$0")/.."

case "${1:-}" in
"") extra="" ;;
--dev) extra="[dev]" ;;
*) echo "usage: $0 [--dev]" >&2 && exit 2 ;;
esac

say() { echo "setup: $*" >&2; }
has() { command -v "$1" >/dev/null; }

as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@"
  elif has sudo; then
    sudo "$@"
  else
    say "there is no sudo here. As root, run: apt-get update && apt-get install$missing"
    exit 3
  fi
}

wanted_packages() {
  echo gcc-avr avr-libc arduino-core-avr avrdude gcc libc6-dev libsimavr-dev
  python3 -c 'import ensurepip' 2>/dev/null || echo python3 python3-venv ca-certificates
  [ -n "$extra" ] || return 0
  echo g++ arduino-builder printcore bcnc xvfb xauth
  echo gcc-arm-none-eabi libnewlib-arm-none-eabi libstdc++-arm-none-eabi-dev
  if has chromedriver; then
    return
  elif grep -qi ubuntu /etc/os-release; then
    say "Ubuntu has Chromium only as a snap, so the browser tests will be skipped"
  else
    echo chromium chromium-driver
  fi
}

install_packages() {
  missing=""
  for package in $(wanted_packages); do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
      missing="$missing $package"
  done
  [ -n "$missing" ] || return 0
  say "installing system packages with apt-get, as root:$missing"
  as_root apt-get update -qq || say "apt-get update failed; trying the lists that are there"
  # shellcheck disable=SC2086
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qqy --no-install-recommends $missing
}

find_python() {
  for python in python3 python3.14 python3.13 python3.12 python3.11; do
    "$python" -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && return
  done
  say "Python 3.11 or later is needed, with venv. Debian 12 and Ubuntu 24.04 have it."
  exit 3
}

install_project() {
  # Written last, so an install that was cut short, or a checkout that has moved, is done again.
  stamp=".venv/installed${extra:+-dev}"
  state="$PWD $(cksum <pyproject.toml)"
  [ "$(cat "$stamp" 2>/dev/null)" != "$state" ] || return 0
  say "installing ik-codegen$extra into .venv"
  if ! .venv/bin/python -m pip --version >/dev/null 2>&1; then
    find_python
    "$python" -m venv --clear .venv
  fi
  .venv/bin/python -m pip install --quiet --disable-pip-version-check --editable ".$extra"
  echo "$state" | tee .venv/installed >"$stamp"
}

if has apt-get; then
  install_packages >&2
else
  say "there is no apt-get here; \`.venv/bin/ik-codegen doctor\` will show what is lacking"
fi
install_project >&2
