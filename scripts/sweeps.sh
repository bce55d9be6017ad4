#!/bin/sh
# The long tests that scripts/test.sh leaves out, and then the firmware as users' compiler builds it.
set -eu
cd "$(dirname "$0")/.."

scripts/test.sh -m sweep "$@"
scripts/test.sh -m by_both_compilers --users-compiler "$@"
