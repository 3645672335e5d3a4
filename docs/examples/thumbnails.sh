#!/usr/bin/env bash
# thumbnails.sh MODELS PICTURES: a picture of each model in a folder. Nothing is kept on the server.
# shellcheck source-path=SCRIPTDIR
set -euo pipefail
source "$(dirname "$0")/farlight_client.sh"

mkdir -p "$2"
status=0
shopt -s nullglob nocaseglob
for model in "$1"/*.{glb,obj,ply,stl,zip}; do
  picture=$2/$(basename "$model").png
  if ! api 'render?width=256&height=256' -F "file=@\"$model\"" -o "$picture"; then
    # What came instead of a picture says why.
    jq -r .detail "$picture" >&2
    rm "$picture"
    status=1
  fi
done
exit $status
