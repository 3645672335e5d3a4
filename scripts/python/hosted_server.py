"""A real `farlight serve` with accounts and a log, for the service tests, the soak and the crash test."""

import json
import os
import re
import subprocess
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

import requests

PATIENCE_SECONDS = 120


class Client(requests.Session):
    """Its routes are relative to the API's root."""

    def __init__(self, url: str, token: str | None = None) -> None:
        super().__init__()
        self.api = f"{url}/api/v1/"
        self.token = token
        # No proxy stands between a test and its own server.
        self.trust_env = False
        if token:
            self.headers["Authorization"] = f"Bearer {token}"

    def ask(self, method: str, route: str, **options: Any) -> requests.Response:
        return self.request(method, urljoin(self.api, route), timeout=PATIENCE_SECONDS, **options)

    def call(self, method: str, route: str, **options: Any) -> requests.Response:
        """As `ask`, but a refusal is an error."""
        response = self.ask(method, route, **options)
        if not response.ok:
            raise requests.HTTPError(f"{method} {route}: {response.status_code} {response.text}", response=response)
        return response

    def create(self, route: str, **options: Any) -> str:
        return str(self.call("POST", route, **options).json()["id"])


@dataclass(frozen=True)
class HostedServer:
    url: str
    data: Path
    log: Path
    process_id: int

    def enrol(self, name: str, *flags: str) -> Client:
        return Client(self.url, farlight("user", "add", name, "--data", self.data, *flags).strip())


def farlight(*arguments: str | Path) -> str:
    """Runs the binary that FARLIGHT_BIN names, and gives its output."""
    return subprocess.check_output([os.environ["FARLIGHT_BIN"], *arguments], text=True, timeout=PATIENCE_SECONDS)


def split_frame(message: str | bytes) -> tuple[dict[str, Any], bytes]:
    """A stream's frame as its header and its image."""
    if isinstance(message, str):
        raise RuntimeError(f"the stream sent an error: {message}")
    end = 4 + int.from_bytes(message[:4], "little")
    return json.loads(message[4:end]), message[end:]


@contextmanager
def running(
    command: list[str], log: Path, ready: str, variables: Mapping[str, str] | None = None
) -> Iterator[tuple[int, re.Match[str]]]:
    """Starts a program and waits until its output matches `ready`. Gives its process id and the match."""
    environment = {**os.environ, **(variables or {})}
    with log.open("wb") as output, subprocess.Popen(command, stdout=output, stderr=output, env=environment) as process:
        try:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not (match := re.search(ready, log.read_text())):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"{command[0]} did not start:\n{log.read_text()}")
                time.sleep(0.05)
            yield process.pid, match
        finally:
            process.kill()


@contextmanager
def hosted_server(folder: Path, *flags: str) -> Iterator[HostedServer]:
    """Listens on a free loopback port, and keeps its data and its log in `folder`."""
    data, log = folder / "data", folder / "farlight.log"
    command = [os.environ["FARLIGHT_BIN"], "serve", "--bind", "127.0.0.1:0", "--auth", "required", "--data", str(data)]
    variables = {"FARLIGHT_LOG": "warn,farlight=info", "FARLIGHT_SHADER_STALL": "60s"}
    with running([*command, *flags], log, r"Farlight is at (\S+)\n", variables) as (process_id, address):
        yield HostedServer(address[1], data, log, process_id)
