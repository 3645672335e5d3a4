#!/usr/bin/env bash
# sweep.sh OUT.png: a labelled sheet of the built-in shadow study at four sizes of shadow map.
# shellcheck source-path=SCRIPTDIR
set -euo pipefail
source "$(dirname "$0")/farlight_client.sh"

job=$(create jobs -d '{
  "scene": "shadow-study",
  "request": {"width": 320, "technique": {"type": "raster", "shadows": {"type": "hard"}}},
  "sweep": {"parameter": "technique.shadows.map_size", "values": [64, 128, 256, 1024]}
}')
wait_for "$job"
api "jobs/$job/result?format=sheet" -o "$1"
