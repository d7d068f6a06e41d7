#!/usr/bin/env bash
# Makes the autograder of one lab. It holds what students get, and nothing from reference/.
#
#   ci/bundle.sh gradescope LAB FILE.zip
#   ci/bundle.sh classroom50 LAB FOLDER
#
# Run it in the course. GRADER is the program.
set -euo pipefail
if [ $# != 3 ] || [[ $1 != gradescope && $1 != classroom50 ]]; then
    echo "usage: $0 gradescope LAB FILE.zip, or $0 classroom50 LAB FOLDER" >&2
    exit 2
fi
service=$1 lab=$2 out=$3
if [ -e "$out" ]; then
    echo "$out exists. Remove it, or give another name" >&2
    exit 2
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cp -R "$(dirname "$0")/$service" "$scratch/bundle"
echo "$lab" >"$scratch/bundle/lab.txt"
"${GRADER:-target/release/grader}" init "$scratch/bundle/course" --labs "$lab" >/dev/null
mkdir -p "$(dirname "$out")"
if [ "$service" = gradescope ]; then
    (cd "$scratch/bundle" && zip -qr ../bundle.zip .)
    mv "$scratch/bundle.zip" "$out"
else
    mv "$scratch/bundle" "$out"
fi
echo "Wrote $out"
