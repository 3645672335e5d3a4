"""A server that is killed after a given time."""

import os
import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Timer

from hosted_server import PATIENCE_SECONDS, Client

# Storing needs no adapter, and a server starts sooner without one.
VARIABLES = {"FARLIGHT_LOG": "off", "VK_ICD_FILENAMES": os.devnull, "VK_DRIVER_FILES": os.devnull}


class Victim:
    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self.process = process
        self.timer = Timer(PATIENCE_SECONDS, process.kill)
        self.timer.start()

    def kill_in(self, seconds: float) -> None:
        self.timer.cancel()
        self.timer = Timer(seconds, self.process.kill)
        self.timer.start()

    def client(self) -> Client | None:
        """Waits until it listens. None if it is killed before that."""
        for line in self.process.stdout or []:
            if address := re.search(r"Farlight is at (\S+)\n", line):
                return Client(address[1])
        self.expect_killed()
        return None

    def expect_killed(self) -> None:
        status = self.process.wait()
        if status >= 0:
            raise AssertionError(f"the server ended by itself, with status {status}")


@contextmanager
def victim(data: Path) -> Iterator[Victim]:
    command = [os.environ["FARLIGHT_BIN"], "serve", "--bind", "127.0.0.1:0", "--data", str(data)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | VARIABLES) as process:
        server = Victim(process)
        try:
            yield server
        finally:
            server.timer.cancel()
            process.kill()
