"""A real `farlight serve` on a free loopback port, for the benchmarks and the manual's pictures."""

import json
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from http.client import HTTPConnection, HTTPMessage
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

Json = dict[str, Any]


class RefusedError(Exception):
    """The server answered with a problem document."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(status, detail)
        self.status = status
        self.detail = detail


@dataclass(frozen=True)
class Server:
    address: str
    process_id: int
    data: str = ""
    token: str = ""

    def headers(self) -> dict[str, str]:
        return {"Authorization": f"Bearer {self.token}"} if self.token else {}

    def as_new_user(self, name: str, *flags: str) -> "Server":
        command = [os.environ["FARLIGHT_BIN"], "user", "add", name, "--data", self.data, *flags]
        return replace(self, token=subprocess.check_output(command, text=True).strip())

    def call(self, method: str, route: str, body: bytes | None = None) -> bytes:
        return self.exchange(method, route, body)[1]

    def exchange(self, method: str, route: str, body: bytes | None) -> tuple[HTTPMessage, bytes]:
        # A connection of its own for each call, as curl makes.
        connection = HTTPConnection(self.address)
        try:
            connection.request(method, f"/api/v1/{route}", body, self.headers())
            response = connection.getresponse()
            answer = response.read()
        finally:
            connection.close()
        if response.status >= 400:
            raise RefusedError(response.status, json.loads(answer)["detail"])
        return response.headers, answer

    def upload(self, filename: str, contents: bytes) -> str:
        """Stores a scene, and gives its id."""
        return str(json.loads(self.call("POST", f"scenes?{urlencode({'filename': filename})}", contents))["id"])

    def render(self, scene: str, request: Json) -> bytes:
        return self.call("POST", f"scenes/{scene}/render", json.dumps(request).encode())

    def render_seconds(self, scene: str, request: Json) -> float:
        """The time of the render by the server's own clock, without queueing and encoding."""
        headers, _ = self.exchange("POST", f"scenes/{scene}/render", json.dumps(request).encode())
        milliseconds = dict(re.findall(r"(\w+);dur=([\d.]+)", headers["Server-Timing"]))
        return float(milliseconds["render"]) / 1e3

    def edit(self, scene: str, *edits: Json) -> None:
        self.call("POST", f"scenes/{scene}/edits", json.dumps({"edits": edits}).encode())

    def peak_memory_mib(self) -> float:
        """The most that has been resident at once. Linux only."""
        return self.memory_mib("VmHWM")

    def memory_mib(self, field: str = "VmRSS") -> float:
        status = Path(f"/proc/{self.process_id}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) / 1024

    def processor_seconds(self) -> float:
        times = Path(f"/proc/{self.process_id}/stat").read_text().rpartition(")")[2].split()[11:13]
        return sum(map(int, times)) / os.sysconf("SC_CLK_TCK")


@contextmanager
def running_server(*flags: str, program: str | None = None) -> Iterator[Server]:
    """Starts `program`, or else the binary that FARLIGHT_BIN names, on an empty data folder."""
    with tempfile.TemporaryDirectory(prefix="farlight-") as data:
        command = [program or os.environ["FARLIGHT_BIN"], "serve", "--bind", "127.0.0.1:0", "--data", data, *flags]
        environment = {"FARLIGHT_LOG": "error", **os.environ}
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
            try:
                for line in process.stdout or []:
                    if address := re.search(r"http://(127\.0\.0\.1:\d+)", line):
                        yield Server(address[1], process.pid, data)
                        return
                raise RuntimeError("the server ended before it gave its address")
            finally:
                process.kill()
