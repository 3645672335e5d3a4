"""One module a benchmark, each with `run(quick: bool) -> Report`. Its name is the benchmark's."""

from importlib import import_module

from ..report import Report


def run(name: str, quick: bool) -> Report:
    report: Report = import_module(f"{__name__}.{name}").run(quick)
    return report
