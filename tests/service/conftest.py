from collections.abc import Iterator

import pytest

from hosted_server import Client, HostedServer, hosted_server


@pytest.fixture(scope="session")
def server(tmp_path_factory: pytest.TempPathFactory) -> Iterator[HostedServer]:
    with hosted_server(tmp_path_factory.mktemp("server")) as started:
        yield started


@pytest.fixture(scope="session")
def student(server: HostedServer) -> Client:
    return server.enrol("Student")
