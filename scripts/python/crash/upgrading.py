"""Kills while a data folder of format version 1 is upgraded."""

import hashlib
import json
import shutil
import sqlite3
import time
import zipfile
from collections import Counter
from contextlib import closing
from pathlib import Path
from random import Random

from crash.scenes import History, adding, check_every_state, upload_files
from crash.victim import victim
from hosted_server import farlight

SCENE, STEPS, UNDONE = "grid", 12, 3
KILLS_FOR_ONE_FOLDER = 3


def make_folder(sample: Path, data: Path, random: Random) -> History:
    """Unpacks the sample as its server left it, and adds a scene with a longer history."""
    with zipfile.ZipFile(sample) as archive:
        archive.extractall(data)
    history, document = History(), json.dumps({"objects": [{"type": "mesh", "file": "grid.obj"}]})
    with closing(sqlite3.connect(data / "farlight.db")) as database, database:
        row = "INSERT INTO scenes SELECT ?, owner, sharing, 1, ?, facts, ?, ?, created_at FROM scenes LIMIT 1"
        database.execute(row, [SCENE, document, STEPS - UNDONE, UNDONE])
        for path, contents in upload_files(random).items():
            name = hashlib.sha256(contents).hexdigest()
            (data / "files" / name).write_bytes(contents)
            database.execute("INSERT INTO scene_files VALUES (?, ?, ?, ?)", [SCENE, path, name, len(contents)])
        for step in range(STEPS):
            database.execute("INSERT INTO edit_batches VALUES (?, ?, ?)", [SCENE, step, json.dumps(adding(step + 1))])
            history = history.after_adding(step + 1)
    return history.after_step(-UNDONE)


def number(database: Path, query: str) -> int:
    # A connection that cannot write leaves the log as the kill left it.
    with closing(sqlite3.connect(f"{database.as_uri()}?mode=ro", uri=True)) as connection:
        return int(connection.execute(query).fetchone()[0])


def batches(database: Path) -> int:
    return number(database, "SELECT count(*) FROM edit_batches")


def finish(data: Path, history: History, all_batches: int) -> float:
    """Lets the upgrade run to its end and checks the outcome. Gives the seconds that it took."""
    started = time.monotonic()
    with victim(data) as server:
        client = server.client()
        assert client, "the server did not start"
        while batches(data / "farlight.db") > 0:
            assert server.process.poll() is None, "the upgrade did not end"
            time.sleep(0.005)
        seconds = time.monotonic() - started
        check_every_state(client, SCENE, history)
        for scene in client.call("GET", "scenes").json():
            assert not scene["warnings"] and (scene["builtin"] or scene["history"]["undo"] >= 3), scene
    assert batches(data / "farlight.v1.db") == all_batches, "the copy of the old database is not whole"
    farlight("check", "--data", data)
    return seconds


def run(sample: Path, folder: Path, random: Random, kills: int) -> Counter[str]:
    """Counts the kills by what they cut off."""
    original, data, interrupted = folder / "version-1", folder / "upgraded", Counter[str]()
    history = make_folder(sample, original, random)
    all_batches = batches(original / "farlight.db")
    seconds = finish(shutil.copytree(original, data), history, all_batches)
    while interrupted.total() < kills:
        shutil.rmtree(data)
        shutil.copytree(original, data)
        for _ in range(min(KILLS_FOR_ONE_FOLDER, kills - interrupted.total())):
            with victim(data) as server:
                # The schema is changed in the first moments, which deserve as many kills as all the rest.
                server.kill_in(seconds * random.random() ** 3)
                server.expect_killed()
            if batches(data / "farlight.db") == 0:
                break
            is_migrated = number(data / "farlight.db", "PRAGMA user_version") > 1
            interrupted["upgrade of edits" if is_migrated else "start or schema change"] += 1
        finish(data, history, all_batches)
    return interrupted
