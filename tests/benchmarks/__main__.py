"""Runs benchmarks and prints their figures as Markdown. Fails if a target is missed."""

import argparse
import multiprocessing
import pkgutil
import sys
from concurrent.futures import ProcessPoolExecutor

from . import cases
from .machine import describe_machine

NAMES = [module.name for module in pkgutil.iter_modules(cases.__path__)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="name", help=f"any of {', '.join(NAMES)}; by default all")
    parser.add_argument("--quick", action="store_true", help="only check that the benchmarks work")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in NAMES]:
        parser.error(f"no benchmark is called {unknown[0]}; choose from {', '.join(NAMES)}")

    print(describe_machine(), flush=True)
    if arguments.quick:
        print("\nA quick run: less work and one repeat, so its figures say nothing about the targets.")
    missed = []
    for name in arguments.names or NAMES:
        # A process each: Mitsuba and VTK's OpenGL driver load different versions of LLVM.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            report = process.submit(cases.run, name, arguments.quick).result()
        print(f"\n{report.markdown()}", flush=True)
        if not report.meets_targets:
            missed.append(name)
    if missed and not arguments.quick:
        sys.exit(f"targets missed: {', '.join(missed)}")


if __name__ == "__main__":
    main()
