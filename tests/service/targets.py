"""Gives generated requests real things to act on, since random ids get no further than a 404."""

import json
from itertools import count
from typing import Any

from schemathesis import Case

from hosted_server import Client
from support import TETRAHEDRON

# The default picture is over the fuzzed server's limits, and would be refused before anything else is looked at.
SMALL = {"width": 24, "height": 16, "samples": 1}
REFERENCE = {"samples": 2}
# What a body gets unless it has its own, by the last word of its route.
DEFAULTS: dict[str, dict[str, Any]] = {
    "render": SMALL,
    "resolve": SMALL,
    "compare": {"request": SMALL, "reference": REFERENCE},
    "study": {"request": SMALL, "reference": REFERENCE},
    "pick": {"request": SMALL, "x": 12, "y": 8},
    "jobs": {"request": SMALL, "turntable": {"frames": 2}},
}
FACE = {"object": 0, "selection": {"faces": [0]}}
EXTRUDE = {"op": "extrude", "distance": 1, **FACE}
SWEEP = {"parameter": "exposure", "values": [0, 1]}


class Targets:
    def __init__(self, teacher: Client) -> None:
        self.teacher = teacher
        self.numbers = count()
        scene = teacher.call("GET", f"scenes/{self.new('scenes')}").json()
        self.scene, self.revision = scene["id"], scene["revision"]

    def new(self, collection: str) -> str:
        match collection:
            case "scenes":
                scene = self.teacher.create("scenes?filename=model.obj", data=TETRAHEDRON)
                # So that there is a step to undo, and one to redo.
                for action, body in [("edits", {"edits": [EXTRUDE]})] * 2 + [("undo", {})]:
                    self.teacher.call("POST", f"scenes/{scene}/{action}", json=body)
                return scene
            case "jobs":
                job = self.teacher.create("jobs", json={"scene": self.scene, "frames": [SMALL]})
                # The events end when the job does.
                self.teacher.call("GET", f"jobs/{job}/events")
                return job
            case "users":
                # Never the teacher, whose token has to last.
                return self.teacher.create("users", json={"name": f"Student {next(self.numbers)}"})
            case "images":
                picture = self.teacher.call("POST", f"scenes/{self.scene}/render", json=SMALL).content
                return self.teacher.create("images?filename=picture.png", data=picture)
            case _:
                return "unknown"

    def aim(self, case: Case[Any]) -> None:
        route, path = case.operation.path.split("/"), case.path_parameters or {}
        real = {"object": 0, "number": 0, "kind": "faces", "id": self.new(route[3]) if "id" in path else ""}
        case.path_parameters = {name: real[name] for name in path}
        if route[-1] == "render" and case.operation.query:
            case.query = SMALL | dict(case.query or {})
        elif isinstance(case.body, dict):
            case.body = self.with_real_names(with_defaults(case.body, DEFAULTS.get(route[-1], {})))

    def with_real_names(self, json_value: Any) -> Any:
        """Only values of the right type are replaced, so wrong types still reach the server."""
        real = {"scene": self.scene, "revision": self.revision, **FACE, **SWEEP}
        match json_value:
            case list():
                return [self.with_real_names(item) for item in json_value]
            case dict():
                return {
                    key: real[key] if key in real and type(value) is type(real[key]) else self.with_real_names(value)
                    for key, value in json_value.items()
                }
            case _:
                return json_value

    def tidy(self, case: Case[Any], status: int, answer: bytes) -> None:
        """A job may have thousands of frames."""
        if case.operation.path.endswith("/jobs") and status == 201:
            self.teacher.call("POST", f"jobs/{json.loads(answer)['id']}/cancel")


def with_defaults(given: Any, defaults: Any) -> Any:
    if not (isinstance(given, dict) and isinstance(defaults, dict)):
        return given
    return defaults | {key: with_defaults(value, defaults.get(key)) for key, value in given.items()}
