#!/usr/bin/env bash
# Set up .venv and balance the example line. Arguments go to `salbsd solve`.
set -euo pipefail
cd -P "$(dirname "$0")/.."
source scripts/environment.sh

activate
mkdir -p output
salbsd solve examples/line.csv --output output/plan.html --output output/plan.xlsx "$@"
