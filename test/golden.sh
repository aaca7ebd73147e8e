#!/usr/bin/env bash
# Runs R and Python on the tests' simulated inputs.
#
#   test/golden.sh check  [PACKAGE...]   fails unless every golden file is current
#   test/golden.sh update [PACKAGE...]   writes those that are not
#
# A package is a folder, such as internal/models/pca; the default is all that have
# golden tests. The peers need these Debian packages: python3-pandas
# python3-statsmodels r-cran-fgarch r-cran-mfilter r-cran-proc r-cran-pscl r-cran-quantreg r-cran-sn.
set -euo pipefail
cd "$(dirname "$0")/.."

mode=${1:-}
if [[ $mode != check && $mode != update ]]; then
  echo "usage: test/golden.sh check|update [PACKAGE...]" >&2
  exit 2
fi
shift

folders=("$@")
((${#folders[@]})) || folders=(internal)
packages=$(grep -rl --include='*_test.go' '^func TestGolden' "${folders[@]}" | sed 's|/[^/]*$||; s|^|./|' | sort -u) || {
  echo "no golden tests in ${folders[*]}" >&2
  exit 1
}

log=$(mktemp)
trap 'rm -f "$log"' EXIT

# A test skips if its peer is not installed, which must not pass for a check.
# shellcheck disable=SC2086 # One word to a package.
if ! SYSRISK_GOLDEN=$mode go test -count=1 -v -run '^TestGolden' $packages >"$log" 2>&1 || grep -q -e '--- SKIP' "$log"; then
  grep -v -e '^=== ' -e '--- PASS' -e '^PASS' -e 'golden file: ' "$log" >&2
  echo "golden files: a test failed or could not run" >&2
  exit 1
fi

count=0
while read -r file; do
  if ! grep -qF "/${file#./}" "$log"; then
    echo "no test reads $file: delete it" >&2
    exit 1
  fi
  count=$((count + 1))
done < <(find "${folders[@]}" -name '*.golden')
echo "$count golden files are current (${SECONDS}s)"
