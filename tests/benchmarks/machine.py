"""The hardware and software that the figures belong to."""

import json
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from farlight_server import running_server


def describe_machine() -> str:
    with running_server() as server:
        info = json.loads(server.call("GET", "info"))
    adapter = info["adapter"]
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"- Machine: {processor[1] if processor else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
        f"{memory:.0f} GiB, load {os.getloadavg()[0]:.1f} at the start\n"
        f"- Adapter: {adapter['name']}, {adapter['driver']}{', on the CPU' if adapter['software'] else ''}\n"
        f"- Farlight {info['version']}, F3D {version('f3d')}, Mitsuba {version('mitsuba')}, VTK {version('vtk')}"
    )
