#!/usr/bin/env bash
# Set up .venv and run the tests. Arguments go to pytest.
set -euo pipefail
cd -P "$(dirname "$0")/.."
source scripts/environment.sh

activate test cluster
pytest "$@"
