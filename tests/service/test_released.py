"""No route, field, word or flag of the released interface goes away. `released/` has b7d0c1c's, and never changes."""

import copy
import json
import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from support import REPOSITORY

RELEASED = Path(__file__).with_name("released")
Json = dict[str, Any]


def parts_of(schema: Json, place: str, document: Json, within: tuple[str, ...] = ()) -> Iterator[str]:
    """Each field and word that a schema allows, with the way to it."""
    if (reference := schema.get("$ref")) and reference not in within:
        target = document["components"]["schemas"][reference.rpartition("/")[2]]
        yield from parts_of(target, place, document, (*within, reference))
    yield from (f"{place} = {word}" for word in schema.get("enum", []))
    yield from (f"{place} needs {name}" for name in schema.get("required", []))
    for name, field in schema.get("properties", {}).items():
        yield f"{place}.{name}"
        yield from parts_of(field, f"{place}.{name}", document, within)
    for inner in [*schema.get("allOf", []), schema.get("items"), schema.get("additionalProperties")]:
        if isinstance(inner, dict):
            yield from parts_of(inner, place, document, within)
    for choice in schema.get("oneOf", []) + schema.get("anyOf", []):
        # Choices are told apart by their tags, so that one's field cannot stand in for another's.
        tags = [part for part in parts_of(choice, "", document, within) if re.fullmatch(r"\.(type|op) = \w+", part)]
        yield from parts_of(choice, f"{place}({tags[0][1:]})" if len(tags) == 1 else place, document, within)


def interface_of(document: Json) -> set[str]:
    parts = set[str]()
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            parts.add(route)
            for parameter in operation.get("parameters", []):
                place = f"{route} takes {parameter['in']} {parameter['name']}"
                parts |= {place, *parts_of(parameter.get("schema", {}), place, document)}
            answers = {f"gives {status}": answer for status, answer in operation["responses"].items()}
            for role, body in (answers | {"takes": operation.get("requestBody", {})}).items():
                parts.add(f"{route} {role}")
                for kind, content in body.get("content", {}).items():
                    place = f"{route} {role} {kind}"
                    parts |= {place, *parts_of(content.get("schema", {}), place, document)}
    return parts


def breaks(released: Json, current: Json) -> list[str]:
    """What is gone, and what a request must now have. That a request needs less is no break."""
    before, now = interface_of(released), interface_of(current)
    demand = re.compile(r"(.* takes .*) needs \w+")
    known_places = before | {part.rpartition(".")[0] for part in before}
    gone = [f"gone: {part}" for part in before - now if not demand.fullmatch(part)]
    demanded = [part for part in now - before if (found := demand.fullmatch(part)) and found[1] in known_places]
    return sorted(gone + demanded)


def flags_of(program: str, *command: str) -> Iterator[str]:
    """Each command, flag, variable and word that `--help` shows."""
    text = subprocess.check_output([program, *command, "--help"], text=True)
    name = " ".join(("farlight", *command))
    yield name
    for entry in re.split(r"\n(?= +(?:-\w, )?--\w)", text)[1:]:
        [flag, *others] = reversed(re.findall(r"--?[\w-]+", re.split(r" <|\[|\n|  ", entry.strip())[0]))
        listed = re.findall(r"\[possible values: ([^\]]*)\]", entry)
        words = re.findall(r"\w+", " ".join(listed)) + re.findall(r"^ +- (\w+)", entry, re.MULTILINE)
        yield f"{name} {flag}"
        yield from (f"{name} {flag} {more}" for more in others + words + re.findall(r"\[env: (\w+)", entry))
    listing = text.partition("Commands:\n")[2].partition("\n\n")[0]
    for inner in set(re.findall(r"^  (\w[\w-]*)", listing, re.MULTILINE)) - {"help"}:
        yield from flags_of(program, *command, inner)


def released_document() -> Json:
    document: Json = json.loads((RELEASED / "openapi.json").read_text())
    return document


def test_the_released_api_is_still_there() -> None:
    # An end-to-end test keeps this file equal to what the server gives.
    assert breaks(released_document(), json.loads((REPOSITORY / "docs/openapi.json").read_text())) == []


def test_the_released_flags_are_still_there() -> None:
    released = set((RELEASED / "flags.txt").read_text().splitlines())
    assert {"farlight serve --auth required", "farlight render --output -o"} <= released
    assert released - set(flags_of(os.environ["FARLIGHT_BIN"])) == set()


def test_each_kind_of_break_is_noticed() -> None:
    released = released_document()
    changed = copy.deepcopy(released)
    schemas = changed["components"]["schemas"]
    del changed["paths"]["/healthz"]
    del schemas["Info"]["properties"]["version"]
    schemas["Shading"]["enum"].remove("flat")
    schemas["RenderRequest"]["required"] = ["seed"]
    found = "\n".join(breaks(released, changed))
    assert all(part in found for part in ["gone: GET /healthz", ".version", ".shading = flat", "needs seed"]), found
