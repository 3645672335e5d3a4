"""What can be checked of docker/ without a Docker engine or a running systemd."""

import os
import re
import shlex
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pytest
import yaml

from hosted_server import Client, farlight, hosted_server, running
from support import DOCKER, REPOSITORY, needs, replaced

COMPOSE_FILES = sorted(DOCKER.glob("compose.*.yaml"))
UNITS = sorted(DOCKER.glob("*.service"))


def service(path: Path, name: str) -> dict[str, Any]:
    """With what it extends."""
    own = yaml.safe_load(path.read_text())["services"][name]
    match own.pop("extends", None):
        case {"file": file, "service": other}:
            base = service(path.with_name(file), other)
        case str(other):
            base = service(path, other)
        case _:
            base = {}
    return {**base, **own, "environment": base.get("environment", {}) | own.get("environment", {})}


def variables_of(command: str) -> set[str]:
    return set(re.findall(r"env: (FARLIGHT_\w+)", farlight(command, "--help")))


def test_compose_files_follow_the_compose_specification() -> None:
    assert len(COMPOSE_FILES) == 4
    checker = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    subprocess.run([*checker, DOCKER / "common.yaml", *COMPOSE_FILES], check=True)


@pytest.mark.parametrize("path", COMPOSE_FILES, ids=lambda path: path.name)
def test_compose_files_name_real_commands_variables_and_volumes(path: Path) -> None:
    project = yaml.safe_load(path.read_text())
    for name in project["services"]:
        settings = service(path, name)
        assert {volume.split(":")[0] for volume in settings.get("volumes", [])} <= set(project["volumes"])
        if name != "nats":
            assert (DOCKER / settings["build"]["context"] / settings["build"]["dockerfile"]).is_file()
            assert set(settings["environment"]) <= variables_of(*settings["command"])


def test_the_nats_compose_files_commands_finish_a_job(tmp_path: Path) -> None:
    nats, server, worker = (service(DOCKER / "compose.nats.yaml", name) for name in ("nats", "server", "worker"))

    def here(text: str, address: str = "") -> str:
        return re.sub(r"\$\{NATS_TOKEN.*?}", "secret", text).replace("nats:4222", address)

    with ExitStack() as programs:
        flags = [here(flag).replace("/data", str(tmp_path / "nats")) for flag in nats["command"]]
        broker = ["nats-server", *flags, "--addr", "127.0.0.1", "--port", "-1"]
        _, address = programs.enter_context(running(broker, tmp_path / "nats.log", r"(?s)connections on (\S+).*ready"))
        url = here(server["environment"]["FARLIGHT_NATS"], address[1])
        student = programs.enter_context(hosted_server(tmp_path, "--nats", url)).enrol("Student")
        variables = {name: here(value, address[1]) for name, value in worker["environment"].items()}
        command = [os.environ["FARLIGHT_BIN"], *worker["command"], "--data", str(tmp_path / "worker")]
        programs.enter_context(running(command, tmp_path / "worker.log", "Waiting for frames", variables))

        job = student.create("jobs", json={"scene": "shadow-study", "frames": [{"width": 32}]})
        assert '"state":"done"' in student.call("GET", f"jobs/{job}/events").text
        assert job in (tmp_path / "worker.log").read_text()


def test_the_dockerfile_fits_the_workspace_and_the_program(student: Client) -> None:
    dockerfile = (DOCKER / "Dockerfile").read_text()
    workspace = tomllib.loads((REPOSITORY / "Cargo.toml").read_text())["workspace"]
    assert f"FROM rust:{workspace['package']['rust-version']}-" in dockerfile
    sent = re.findall(r"^!(.*)", (REPOSITORY / ".dockerignore").read_text(), re.MULTILINE)
    assert all((REPOSITORY / name).exists() for name in sent)
    assert {member.split("/")[0] for member in workspace["members"]} <= set(sent)
    assert re.search(r"^USER [1-9]", dockerfile, re.MULTILINE)
    assert set(re.findall(r"FARLIGHT_\w+", dockerfile)) <= variables_of("serve")
    (health_check,) = re.findall(r'8080(/\w+)"', dockerfile)
    assert student.call("GET", health_check, headers={"Authorization": None}).text == "ready\n"


def test_the_example_configuration_works_with_every_key_switched_on(tmp_path: Path) -> None:
    text = re.sub(r"^#(?=\w)", "", (DOCKER / "farlight.toml").read_text(), flags=re.MULTILINE)
    (tmp_path / "farlight.toml").write_text(text)
    # The flags win, so nothing connects to the example's NATS or uses its folder.
    with hosted_server(tmp_path, "--config", str(tmp_path / "farlight.toml"), "--nats", "") as server:
        created = server.enrol("Student").call("POST", "scenes/cornell-box/copy")
        assert created.headers["Location"].startswith("/farlight/")


@pytest.mark.parametrize("unit", UNITS, ids=lambda path: path.name)
def test_units_give_real_flags_and_share_one_sandbox(unit: Path) -> None:
    (line,) = re.findall(r"^ExecStart=\S+ (.*)", unit.read_text(), re.MULTILINE)
    # An unknown flag before --help is an error.
    assert "Usage:" in farlight(*shlex.split(line), "--help")
    assert unit.read_text().split("\nUser=")[1] == UNITS[0].read_text().split("\nUser=")[1]


@needs("systemd-analyze")
@pytest.mark.parametrize("unit", UNITS, ids=lambda path: path.name)
def test_systemd_accepts_the_units_and_rates_them_well(unit: Path, tmp_path: Path) -> None:
    copy = tmp_path / unit.name.replace("@", "@0")
    copy.write_text(replaced(unit.read_text(), {"/usr/bin/farlight": os.environ["FARLIGHT_BIN"]}))
    verdict = subprocess.run(["systemd-analyze", "verify", copy], capture_output=True, text=True)
    # A misspelt setting is only a warning.
    assert verdict.returncode == 0 and copy.name not in verdict.stderr, verdict.stderr
    subprocess.run(["systemd-analyze", "security", "--offline=true", "--threshold=25", copy], check=True)
