# shellcheck shell=bash
# What the curl examples share. Set FARLIGHT_SERVER and, if it has accounts, FARLIGHT_TOKEN.

# api ROUTE [CURL_OPTION...]
api() {
  curl --silent --show-error --fail-with-body ${FARLIGHT_TOKEN:+-H "Authorization: Bearer $FARLIGHT_TOKEN"} \
    "${FARLIGHT_SERVER:-http://localhost:8080}/api/v1/$1" "${@:2}"
}

# create ROUTE [CURL_OPTION...]: prints the id of the new scene or job, or the reason why there is none.
create() { api "$@" | jq -r '.id // (.detail + "\n" | halt_error)'; }

# wait_for JOB: the events end when the job does.
wait_for() {
  api "jobs/$1/events" --no-buffer | while read -r field job; do
    if [[ $field == data: ]]; then jq -r '"\(.state): \(.done) of \(.total) \(.error // "")"' <<<"$job"; fi
  done
  [[ $(api "jobs/$1" | jq -r .state) == "done" ]]
}
