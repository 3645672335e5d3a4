"""`GET /class` for a large class, and for one ten times as large."""

import json
import sqlite3
from contextlib import closing
from functools import partial
from pathlib import Path

from farlight_server import Server, running_server

from ..report import Report
from ..timing import in_turn

STUDENTS, SCENES, JOBS = 200, 20, 5
MOST_SECONDS = 0.1
TRIANGLE = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"


def multiply(server: Server, students: int) -> None:
    """Gives each student copies of the one scene and job that there are. The API would take many minutes over it."""
    with closing(sqlite3.connect(Path(server.data, "farlight.db"))) as database, database:
        for table, count, parts in [("scenes", SCENES, ["scene_files"]), ("jobs", JOBS, ["job_files", "job_frames"])]:
            [original] = database.execute(f"SELECT * FROM {table}").fetchall()
            owned = [(f"{table}-{one}-{index}", f"s{one}") for one in range(students) for index in range(count)]
            insert(database, table, [(*names, *original[2:]) for names in owned])
            for part in parts:
                rows = database.execute(f"SELECT * FROM {part}").fetchall()
                insert(database, part, [(name, *row[1:]) for name, _ in owned for row in rows])
        insert(database, "users", [(f"s{one}", f"Student {one}", None, "student", 0) for one in range(students)])


def insert(database: sqlite3.Connection, table: str, rows: list[tuple[object, ...]]) -> None:
    database.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' * len(rows[0]))})", rows)


def seconds_for(students: int, rounds: int) -> float:
    with running_server("--auth", "required") as server:
        teacher = server.as_new_user("Benchmark", "--teacher")
        frames = [{"width": 8, "technique": "software"}] * 4
        job = {"scene": teacher.upload("triangle.obj", TRIANGLE), "frames": frames}
        teacher.call("GET", f"jobs/{json.loads(teacher.call('POST', 'jobs', json.dumps(job).encode()))['id']}/events")
        multiply(server, students)
        ask = partial(teacher.call, "GET", "class")
        assert sum(member["storage_bytes"] > 0 for member in json.loads(ask())["members"]) > students
        return in_turn([lambda _: ask()], rounds)[0].median


def run(quick: bool) -> Report:
    report = Report("The teacher's page", ["Students", "Scenes", "Jobs", "Time", "Target"])
    for times in [1] if quick else [1, 10]:
        students, most = times * STUDENTS, times * MOST_SECONDS
        seconds = seconds_for(students, 1 if quick else 11)
        counts = [f"{students * each:,}" for each in (1, SCENES, JOBS)]
        report.add(*counts, f"{seconds * 1e3:.0f} ms", report.judge(f"{most * 1e3:,.0f} ms", seconds <= most))
    return report
