"""Keeps a server busy, prints its resident memory and open files, and fails unless they stay flat."""

import argparse
import re
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from pathlib import Path
from random import Random
from statistics import median
from threading import Event
from typing import NamedTuple

from hosted_server import Client, HostedServer, hosted_server
from soak import users

ROLES: list[Callable[[Client, Random], None]] = [users.view] * 5 + [users.model]
SAMPLES = 30
# Small, so that the caches are full after the first third, which is not judged.
BUDGETS = ["--gpu-memory", "256MiB", "--scene-memory", "64MiB"]
MEMORY_GROWTH = 0.05
# Each user's connections come and go.
FILE_GROWTH = len(ROLES)


class Sample(NamedTuple):
    resident_mib: float
    open_files: int


def measure(server: HostedServer) -> Sample:
    process = Path(f"/proc/{server.process_id}")
    resident_kib = int((process / "status").read_text().split("VmRSS:")[1].split()[0])
    return Sample(resident_kib / 1024, len(list((process / "fd").iterdir())))


def metrics(teacher: Client) -> dict[str, float]:
    text = teacher.call("GET", "/metrics").text
    return {name: float(value) for name, value in re.findall(r"^farlight_(\w+) (\S+)$", text, re.MULTILINE)}


def repeat(role: Callable[[Client, Random], None], client: Client, seed: int, stop: Event) -> int:
    random, visits = Random(seed), 0
    while not stop.is_set():
        role(client, random)
        visits += 1
    return visits


def load(server: HostedServer, teacher: Client, seconds: float) -> list[Sample]:
    samples, stop = [], Event()
    students = [server.enrol(f"Student {number}") for number in range(len(ROLES))]
    with ThreadPoolExecutor(len(ROLES)) as pool:
        visitors = [pool.submit(repeat, role, students[seed], seed, stop) for seed, role in enumerate(ROLES)]
        try:
            print("seconds  resident MiB  open files  GPU MiB  frames")
            started = time.monotonic()
            for number in range(1, SAMPLES + 1):
                if wait(visitors, started + seconds * number / SAMPLES - time.monotonic(), FIRST_EXCEPTION).done:
                    break
                sample, now = measure(server), metrics(teacher)
                samples.append(sample)
                print(
                    f"{time.monotonic() - started:7.0f}  {sample.resident_mib:12.1f}  {sample.open_files:10}"
                    f"  {now['gpu_memory_bytes'] / 2**20:7.0f}  {now['frames_total']:6.0f}",
                    flush=True,
                )
        finally:
            stop.set()
        print(f"{sum(visitor.result() for visitor in visitors)} visits")
    return samples


def growth_faults(samples: list[Sample]) -> list[str]:
    """Compares the last third with the middle one."""
    third, faults = SAMPLES // 3, []
    before, after = samples[third:-third], samples[-third:]
    memory = [median(sample.resident_mib for sample in part) for part in (before, after)]
    files = [median(sample.open_files for sample in part) for part in (before, after)]
    print(f"medians of the last two thirds: {memory[0]:.1f} and {memory[1]:.1f} MiB, {files[0]} and {files[1]} files")
    if memory[1] > memory[0] * (1 + MEMORY_GROWTH):
        faults.append(f"memory grew by more than {MEMORY_GROWTH:.0%}")
    if files[1] > files[0] + FILE_GROWTH:
        faults.append(f"open files grew by more than {FILE_GROWTH}")
    return faults


def leftover_faults(teacher: Client) -> list[str]:
    for _ in range(60):
        left = [name for name in ("open_streams", "queued_frames") if metrics(teacher)[name] > 0]
        if not left:
            break
        time.sleep(0.5)
    return [f"{name} is not 0 after everybody has left" for name in left]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--minutes", type=float, default=10, help="how long it runs (default: 10)")
    minutes = parser.parse_args().minutes
    if not 0 < minutes <= 24 * 60:
        parser.error("--minutes must be above 0, and at most a day")
    with tempfile.TemporaryDirectory(prefix="farlight-") as folder, hosted_server(Path(folder), *BUDGETS) as server:
        teacher = server.enrol("Observer", "--teacher")
        print("warming up", flush=True)
        users.warm_up(teacher)
        faults = growth_faults(load(server, teacher, minutes * 60)) + leftover_faults(teacher)
    if faults:
        sys.exit(f"not flat: {'; '.join(faults)}")
    print("flat")


main()
