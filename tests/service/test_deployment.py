"""What can be checked of docker/ without a Docker engine or a running systemd."""

import os
import re
import shlex
import shutil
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
UNITS = [DOCKER / "farlight.service", DOCKER / "farlight-worker@.service"]
NVIDIA_UNIT = DOCKER / "farlight-nvidia.service"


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


def values_of(key: str, unit: Path) -> list[str]:
    return re.findall(rf"^{key}=(.*)", unit.read_text(), re.MULTILINE)


def started_before(unit: Path) -> set[str]:
    """Wants alone would start them at the same time, and After alone not at all."""
    wanted, awaited = (set(" ".join(values_of(key, unit)).split()) for key in ("Wants", "After"))
    return wanted & awaited


def test_compose_files_follow_the_compose_specification() -> None:
    assert len(COMPOSE_FILES) == 5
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
            assert set(settings["environment"]) - {"NVIDIA_VISIBLE_DEVICES"} <= variables_of(*settings["command"])


def test_nvidia_cards_come_by_the_runtime_or_by_cdi_since_a_reservation_brings_no_vulkan() -> None:
    runtime, cdi = (service(DOCKER / f"compose.{name}.yaml", "server") for name in ("nvidia", "nvidia-cdi"))
    # Without this variable the runtime adds nothing, and with it the hook conflicts with CDI.
    assert (runtime["runtime"], runtime["environment"]["NVIDIA_VISIBLE_DEVICES"]) == ("nvidia", "all")
    assert cdi["devices"] == ["nvidia.com/gpu=all"]
    assert "runtime" not in cdi and "NVIDIA_VISIBLE_DEVICES" not in cdi["environment"]
    for settings in (runtime, cdi):
        assert "deploy" not in settings and "NVIDIA_DRIVER_CAPABILITIES" not in settings["environment"]
        assert settings["environment"]["FARLIGHT_ADAPTER"] == "nvidia"


def test_the_image_has_what_nvidias_vulkan_needs_and_asks_for_no_card_itself() -> None:
    dockerfile = re.sub(r"^#.*", "", (DOCKER / "Dockerfile").read_text(), flags=re.MULTILINE)
    assert re.search(r"^ENV NVIDIA_DRIVER_CAPABILITIES=\S*\bgraphics\b", dockerfile, re.MULTILINE)
    assert {"libegl1", "libvulkan1", "libxext6"} <= set(dockerfile.split())
    assert "NVIDIA_VISIBLE_DEVICES" not in dockerfile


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


@pytest.mark.parametrize("unit", UNITS, ids=lambda path: path.name)
def test_units_have_nvidias_modules_loaded_first_but_start_without_them(unit: Path) -> None:
    assert "char-nvidia* rw" in values_of("DeviceAllow", unit)
    assert NVIDIA_UNIT.name in started_before(unit)
    assert started_before(NVIDIA_UNIT) == {f"modprobe@nvidia{part}.service" for part in ("", "_modeset", "_uvm")}
    assert not values_of("Requires", unit) + values_of("Requires", NVIDIA_UNIT)
    assert values_of("ConditionPathExists", NVIDIA_UNIT) == ["/proc/driver/nvidia"]
    # Only a oneshot is waited for to its end. The dash lets a command fail, or be missing.
    assert values_of("Type", NVIDIA_UNIT) == ["oneshot"]
    assert all(command.startswith("-") for command in values_of("ExecStart", NVIDIA_UNIT))


def test_each_nvidia_card_gets_its_device_file(tmp_path: Path) -> None:
    for bus, minor in (("0000:17:00.0", 0), ("0000:65:00.0", 2)):
        (tmp_path / "gpus" / bus).mkdir(parents=True)
        (tmp_path / "gpus" / bus / "information").write_text(f"Model: \t\t Tesla T4\nDevice Minor: \t {minor}\n")
    stand_ins = {"/proc/driver/nvidia": str(tmp_path), "nvidia-modprobe": "echo"}
    command = shlex.split(replaced(values_of("ExecStart", NVIDIA_UNIT)[0].removeprefix("-"), stand_ins))
    assert subprocess.check_output(command, text=True) == "-c 255 -m -c 0 -c 2\n"


@needs("systemd-analyze")
@pytest.mark.parametrize("unit", UNITS, ids=lambda path: path.name)
def test_systemd_accepts_the_units_and_rates_them_well(unit: Path, tmp_path: Path) -> None:
    copy = tmp_path / unit.name.replace("@", "@0")
    copy.write_text(replaced(unit.read_text(), {"/usr/bin/farlight": os.environ["FARLIGHT_BIN"]}))
    nvidia = shutil.copy(NVIDIA_UNIT, tmp_path)
    verdict = subprocess.run(["systemd-analyze", "verify", copy, nvidia], capture_output=True, text=True)
    # A misspelt setting is only a warning.
    assert verdict.returncode == 0 and "farlight" not in verdict.stderr, verdict.stderr
    subprocess.run(["systemd-analyze", "security", "--offline=true", "--threshold=25", copy], check=True)
