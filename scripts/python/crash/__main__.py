"""Kills a server at random moments of its work and of an upgrade, and fails if anything acknowledged is lost."""

import argparse
import os
import tempfile
from pathlib import Path
from random import Random

from crash import upgrading, working

UPGRADE_SHARE = 0.25


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/crash", description=__doc__)
    parser.add_argument("--kills", type=int, default=1000, help="how often (default: 1000)")
    parser.add_argument("--seed", type=int, default=1, help="of the work and of the moments (default: 1)")
    options = parser.parse_args()
    if not 0 < options.kills <= 100_000:
        parser.error("--kills must be from 1 to 100000")
    random, test_data = Random(options.seed), os.environ.get("FARLIGHT_TEST_DATA")
    in_upgrades = round(options.kills * UPGRADE_SHARE) if test_data else 0
    with tempfile.TemporaryDirectory(prefix="farlight-") as folder:
        interrupted = working.run(Path(folder, "data"), random, options.kills - in_upgrades)
        if test_data:
            sample = Path(test_data, "released", "b7d0c1c", "data.zip")
            interrupted += upgrading.run(sample, Path(folder), random, in_upgrades)
        else:
            print("FARLIGHT_TEST_DATA is not set: the kills during an upgrade are SKIPPED")
    for work, count in interrupted.most_common():
        print(f"{count:5}  {work}")
    print(f"nothing was lost in {interrupted.total()} kills")


main()
