"""Requests generated from the server's own OpenAPI document, valid and invalid, never get a 5xx.

FARLIGHT_FUZZ_EXAMPLES and FARLIGHT_FUZZ_SEED make a longer or a different search.
"""

import os
from collections import Counter
from collections.abc import Iterator
from typing import Any

import hypothesis
import pytest
import schemathesis
from hypothesis.configuration import set_hypothesis_home_dir
from schemathesis import Case, GenerationMode
from schemathesis.core.result import Ok

from hosted_server import PATIENCE_SECONDS, HostedServer, hosted_server
from support import REPOSITORY
from targets import Targets

EXAMPLES = int(os.environ.get("FARLIGHT_FUZZ_EXAMPLES", "8"))
SEED = int(os.environ.get("FARLIGHT_FUZZ_SEED", "1"))
LIMITS = ["--max-side", "48", "--max-samples", "4"]

set_hypothesis_home_dir(REPOSITORY / "target/hypothesis")


@pytest.fixture(scope="module")
def small_server(tmp_path_factory: pytest.TempPathFactory) -> Iterator[HostedServer]:
    with hosted_server(tmp_path_factory.mktemp("fuzzed"), *LIMITS) as server:
        yield server


def statuses_of(operation: Any, mode: GenerationMode, targets: Targets, url: str) -> Counter[int]:
    statuses: Counter[int] = Counter()

    @hypothesis.seed(SEED)
    @hypothesis.settings(
        max_examples=EXAMPLES,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(operation.as_strategy(generation_mode=mode))
    def send(case: Case[Any]) -> None:
        targets.aim(case)
        response = case.call(base_url=url, session=targets.teacher, timeout=PATIENCE_SECONDS)
        statuses[response.status_code] += 1
        assert response.status_code < 500, f"{case.as_curl_command()}\n{response.text}"
        targets.tidy(case, response.status_code, response.content)

    send()
    return statuses


def test_no_generated_request_gets_a_server_error(small_server: HostedServer) -> None:
    teacher = small_server.enrol("Fuzzer", "--teacher")
    schema = schemathesis.openapi.from_dict(teacher.call("GET", "openapi.json").json())
    targets, statuses = Targets(teacher), {}
    for result in schema.get_all_operations():
        assert isinstance(result, Ok), result.err()
        operation = result.ok()
        statuses[operation.label] = statuses_of(operation, GenerationMode.POSITIVE, targets, small_server.url)
        if operation.body or operation.query:
            statuses[operation.label] += statuses_of(operation, GenerationMode.NEGATIVE, targets, small_server.url)
        print(operation.label, dict(statuses[operation.label]))

    # The search got past the guards, and did not lock itself out.
    succeeded = [label for label, seen in statuses.items() if min(seen) < 300]
    assert len(succeeded) > 0.7 * len(statuses), statuses
    assert teacher.call("GET", "session").json()["user"]["role"] == "teacher"
    assert teacher.call("GET", "/readyz").text == "ready\n"
    assert "panicked" not in small_server.log.read_text()
