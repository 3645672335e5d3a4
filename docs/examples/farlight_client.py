"""What the Python examples share. Set FARLIGHT_SERVER and, if it has accounts, FARLIGHT_TOKEN."""

import json
import os
import time
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

SERVER = os.environ.get("FARLIGHT_SERVER", "http://localhost:8080").rstrip("/")
TOKEN = os.environ.get("FARLIGHT_TOKEN")


class RefusedError(Exception):
    """Its text says what to mend."""


def call(method: str, route: str, body: bytes | None = None, **query: str | int) -> bytes:
    headers = {"Authorization": f"Bearer {TOKEN}"} if TOKEN else {}
    request = Request(f"{SERVER}/api/v1/{route}?{urlencode(query)}", body, headers, method=method)
    tries_left = 20
    while True:
        try:
            with urlopen(request) as response:
                return bytes(response.read())
        except HTTPError as error:
            # A busy server says when to come back.
            if "Retry-After" not in error.headers or tries_left == 0:
                raise RefusedError(json.load(error)["detail"]) from None
            tries_left -= 1
            time.sleep(int(error.headers["Retry-After"]))


def run_job(wanted: dict[str, Any]) -> str:
    """Gives the job's id once it is done."""
    job = json.loads(call("POST", "jobs", json.dumps(wanted).encode()))
    while job["state"] in ("queued", "running"):
        time.sleep(0.5)
        job = json.loads(call("GET", f"jobs/{job['id']}"))
        print(f"{job['state']}: {job['done']} of {job['total']}")
    if job["state"] != "done":
        raise RefusedError(job.get("error", "the job was cancelled"))
    return str(job["id"])
