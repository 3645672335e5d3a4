"""Kills during uploads, edits, drags, undos, copies and deletions."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

import requests

from crash.scenes import History, adding, check_every_state, observe, upload_files, zipped
from crash.victim import victim
from hosted_server import Client, farlight

MOST_SCENES = 4
MOST_STEPS = 40
LONGEST_LIFE_SECONDS = 0.25
KILLS_BETWEEN_AUDITS = 20
# Stands for the id that an unanswered request would have given.
UNKNOWN = ""

Scenes = dict[str, History]


@dataclass
class Worker:
    random: Random
    acknowledged: Scenes = field(default_factory=dict)
    # What the request under way leads to, and what kind it is.
    hoped: Scenes = field(default_factory=dict)
    doing: str = ""

    def work(self, client: Client) -> None:
        scenes, choice = self.acknowledged, self.random.random()
        scene = self.random.choice(list(scenes)) if scenes else UNKNOWN
        history, height = scenes.get(scene, History()), self.random.randrange(1, 10**6)
        if len(scenes) > MOST_SCENES or len(history.states) > MOST_STEPS:
            self.ask(client, "deletion", f"scenes/{scene}", {key: kept for key, kept in scenes.items() if key != scene})
        elif not scenes or choice < 0.1:
            self.ask(client, "upload", "scenes", scenes | {UNKNOWN: History()}, data=zipped(upload_files(self.random)))
        elif choice < 0.15:
            self.ask(client, "copy", f"scenes/{scene}/copy", scenes | {UNKNOWN: history.copied()})
        elif choice < 0.3 and history.applied > 0:
            self.ask(client, "undo", f"scenes/{scene}/undo", scenes | {scene: history.after_step(-1)})
        elif choice < 0.45 and history.applied + 1 < len(history.states):
            self.ask(client, "redo", f"scenes/{scene}/redo", scenes | {scene: history.after_step(1)})
        else:
            # Each further batch of a drag replaces the one before.
            kinds = ["first edit" if len(history.states) == 1 else "edit"] + ["drag"] * self.random.randrange(3)
            for update, kind in enumerate(kinds):
                batch, hoped = adding(height + update) | {"gesture": str(height)}, history.after_adding(height + update)
                self.ask(client, kind, f"scenes/{scene}/edits", scenes | {scene: hoped}, json=batch)

    def ask(self, client: Client, kind: str, route: str, hoped: Scenes, **body: object) -> None:
        self.doing, self.hoped = kind, hoped
        answer = client.call("DELETE" if kind == "deletion" else "POST", route, **body)
        self.acknowledged = self.hoped = {key or answer.json()["id"]: history for key, history in hoped.items()}

    def check(self, client: Client) -> None:
        """All that was acknowledged is there, and the request that was cut off happened wholly or not at all."""
        listed = [scene["id"] for scene in client.call("GET", "scenes").json() if not scene["builtin"]]
        found = {scene: observe(client, scene) for scene in listed}
        new = next((scene for scene in listed if scene not in self.acknowledged), UNKNOWN)
        for possible in [self.acknowledged, {key or new: history for key, history in self.hoped.items()}]:
            if found == {scene: history.shown() for scene, history in possible.items()}:
                self.acknowledged = self.hoped = possible
                return
        raise AssertionError(f"after a kill in a {self.doing} the server has {found}, and not {self.acknowledged}")


def run(data: Path, random: Random, kills: int) -> Counter[str]:
    """Counts the kills by what they cut off."""
    worker, interrupted = Worker(random), Counter[str]()
    for kill in range(kills + 1):
        with victim(data) as server:
            client = server.client()
            assert client, "the server did not start"
            worker.check(client)
            if kill % KILLS_BETWEEN_AUDITS == 0 or kill == kills:
                farlight("check", "--data", data)
                for scene, history in worker.acknowledged.items():
                    check_every_state(client, scene, history)
            if kill < kills:
                server.kill_in(random.uniform(0, LONGEST_LIFE_SECONDS))
                try:
                    while True:
                        worker.work(client)
                except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
                    server.expect_killed()
                    interrupted[worker.doing] += 1
    return interrupted
