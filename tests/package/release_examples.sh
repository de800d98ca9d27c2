#!/usr/bin/env bash
# The examples of release 1.0, unchanged, build against the moved package.
# shellcheck source=tests/package/common.sh
source "$(dirname "$0")/common.sh"

cmake -S "$SOURCE/tests/fixtures/v1/examples" -B . -DCMAKE_PREFIX_PATH="$PREFIX"
cmake --build . --parallel 2
expect_four_minima ./first_search
expect_match "$(./beam)" '^design 3, compliance'
