#!/usr/bin/env bash
# turntable.sh MODEL OUT.gif: the camera circles the model.
# shellcheck source-path=SCRIPTDIR
set -euo pipefail
source "$(dirname "$0")/farlight_client.sh"

scene=$(create scenes -F "file=@\"$1\"")
job=$(create jobs -d '{"scene": "'"$scene"'", "request": {"width": 320}, "turntable": {"frames": 24}}')
# The job has its own copy.
api "scenes/$scene" -X DELETE
wait_for "$job"
api "jobs/$job/result?format=gif" -o "$2"
