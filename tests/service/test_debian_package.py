"""scripts/package-deb, on the binary under test. The package is unpacked, and never installed."""

import re
import subprocess
from pathlib import Path

import pytest

from support import REPOSITORY, TETRAHEDRON, needs, size_of_picture

pytestmark = needs("dpkg-shlibdeps")


@pytest.fixture(scope="module")
def package(tmp_path_factory: pytest.TempPathFactory) -> str:
    command = [REPOSITORY / "scripts/package-deb", "--fast", tmp_path_factory.mktemp("debian")]
    return subprocess.check_output(list(map(str, command)), text=True).strip()


def test_it_depends_on_the_vulkan_loader_and_the_binarys_libraries(package: str) -> None:
    depends = subprocess.check_output(["dpkg-deb", "--field", package, "Depends"], text=True)
    assert {"libvulkan1", "libc6", "libstdc++6"} <= {entry.split()[0] for entry in depends.split(",")}


def test_it_carries_the_units_all_that_they_name_and_a_program_that_renders(package: str, tmp_path: Path) -> None:
    subprocess.run(["dpkg-deb", "--extract", package, tmp_path], check=True)
    for unit in ("farlight.service", "farlight-worker@.service"):
        text = (tmp_path / "lib/systemd/system" / unit).read_text()
        named = re.findall(r"(?:ExecStart=|--config |file:)/(\S+)", text)
        assert [(tmp_path / path).is_file() for path in named] == [True] * 3
        assert (tmp_path / "lib/systemd/system" / re.findall(r"Wants=(farlight\S+)", text)[0]).is_file()
    assert "\nu farlight " in (tmp_path / "usr/lib/sysusers.d/farlight.conf").read_text()

    complete = 'source "$0"; COMP_WORDS=(farlight ren); COMP_CWORD=1; _farlight farlight ren farlight; echo $COMPREPLY'
    completions = tmp_path / "usr/share/bash-completion/completions/farlight"
    assert subprocess.check_output(["bash", "-c", complete, completions]) == b"render\n"

    (tmp_path / "model.obj").write_bytes(TETRAHEDRON)
    render = ["usr/bin/farlight", "render", "model.obj", "--width", "64", "-o", "-"]
    assert size_of_picture(subprocess.check_output(render, cwd=tmp_path)) == (64, 36)


@needs("lintian")
def test_lintian_finds_no_fault(package: str) -> None:
    # The maintainer's address is a placeholder unless DEBEMAIL gives one.
    flags = ["--allow-root", "--fail-on", "error,warning", "--suppress-tags", "bogus-mail-host"]
    subprocess.run(["lintian", *flags, package], check=True)
