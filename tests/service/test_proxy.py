"""docker/nginx.conf in real nginx: TLS, and a path prefix."""

import json
import re
import socket
import ssl
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urljoin

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import ClientConnection, connect

from hosted_server import PATIENCE_SECONDS, Client, HostedServer, hosted_server, running, split_frame
from support import DOCKER, TETRAHEDRON, replaced, size_of_picture

FOREIGN = "https://elsewhere.example"


@dataclass(frozen=True)
class Site:
    origin: str
    folder: Path
    server: HostedServer

    @property
    def url(self) -> str:
        return f"{self.origin}/farlight"

    def visitor(self, token: str | None = None) -> Client:
        client = Client(self.url, token)
        client.verify = str(self.folder / "certificate.pem")
        return client

    def browser(self, token: str | None) -> Client:
        client = self.visitor()
        client.headers["Origin"] = self.origin
        client.call("POST", "session", json={"token": token})
        return client

    def stream(self, browser: Client, origin: str) -> ClientConnection:
        cookies = "; ".join(f"{cookie.name}={cookie.value}" for cookie in browser.cookies)
        return connect(
            f"{browser.api.replace('https', 'wss')}scenes/cornell-box/stream",
            ssl=ssl.create_default_context(cafile=str(browser.verify)),
            additional_headers={"Cookie": cookies, "Origin": origin},
            proxy=None,
        )


def write_configuration(folder: Path, port: int, upstream: str) -> Path:
    """The example, with only its addresses and files changed."""
    changes = {
        "listen 443": f"listen 127.0.0.1:{port}",
        "http://127.0.0.1:8080": upstream,
        "/etc/ssl/farlight": str(folder),
        "/var/log/nginx/farlight.log": f"{folder}/access.log",
    }
    example = replaced((DOCKER / "nginx.conf").read_text(), changes)
    scratch = " ".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    main = f"daemon off; master_process off; pid {folder}/nginx.pid; error_log stderr notice; events {{}}"
    (folder / "nginx.conf").write_text(f"{main}\nhttp {{ access_log off; {scratch}\n{example}}}")
    return folder / "nginx.conf"


@pytest.fixture(scope="module")
def site(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Site]:
    folder = tmp_path_factory.mktemp("proxy")
    certify = (
        "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost"
        " -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem"
    )
    subprocess.run(certify.split(), cwd=folder, check=True, capture_output=True)
    # Held without listening, so that no other program is given the port before nginx takes it.
    with socket.socket() as reservation:
        reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        reservation.bind(("127.0.0.1", 0))
        port = reservation.getsockname()[1]
        origin = f"https://127.0.0.1:{port}"
        with hosted_server(folder, "--public-url", f"{origin}/farlight", "--max-upload", "8MiB") as server:
            command = ["nginx", "-e", "stderr", "-c", str(write_configuration(folder, port, server.url))]
            with running(command, folder / "nginx.log", "nginx/"):
                yield Site(origin, folder, server)


@pytest.fixture(scope="module")
def browser(site: Site) -> Client:
    return site.browser(site.server.enrol("Student").token)


def test_the_printed_link_signs_the_teacher_in_with_a_secure_cookie(site: Site) -> None:
    visitor = site.visitor()
    # The link is printed before the first request is answered.
    assert visitor.ask("POST", "scenes", data=TETRAHEDRON).status_code == 401
    (link,) = re.findall(rf"{re.escape(site.url)}/#sign-in=\S+", site.server.log.read_text())
    response = visitor.call("POST", "session", json={"token": link}, headers={"Origin": site.origin})
    assert {"Secure", "HttpOnly", "SameSite=Strict", "Path=/farlight/"} <= set(
        response.headers["Set-Cookie"].split("; ")
    )
    assert visitor.call("GET", "session").json()["user"]["role"] == "teacher"
    assert visitor.call("POST", "users", json={"name": "New"}).json()["link"].startswith(f"{site.url}/#sign-in=")


def test_the_page_and_all_that_it_loads_stay_under_the_prefix(site: Site) -> None:
    visitor = site.visitor()
    page = visitor.call("GET", site.url)
    assert page.url == f"{site.url}/"
    assert "Content-Security-Policy" in page.headers
    reference = r"""(?:src=|href=)"([\w./-]+\.\w+)[#"]|(?:from |import\(?\s?)'([\w./-]+\.js)'"""
    seen, waiting = {page.url}, [page.url]
    while waiting:
        response = visitor.call("GET", waiting.pop())
        # Comments name modules too, for their types.
        text = re.sub(r"/\*\*.*?\*/", "", response.text, flags=re.DOTALL)
        found = {urljoin(response.url, "".join(groups)) for groups in re.findall(reference, text)}
        assert all(url.startswith(page.url) for url in found)
        waiting += found - seen
        seen |= found
    assert len(seen) > 30
    assert visitor.ask("GET", "/api/v1/info").status_code == 404


def test_a_large_upload_is_found_at_its_location_and_renders(browser: Client) -> None:
    # nginx's own default limit is 1 MiB.
    created = browser.call("POST", "scenes?filename=large.obj", data=TETRAHEDRON + b"# padding\n" * 400_000)
    location = created.headers["Location"]
    assert location == f"/farlight/api/v1/scenes/{created.json()['id']}"
    assert size_of_picture(browser.call("POST", f"{location}/render", json={"width": 64}).content) == (64, 36)


def test_an_upload_over_the_limit_gets_farlights_own_error(browser: Client) -> None:
    refusal = browser.ask("POST", "scenes?filename=huge.obj", data=b"# padding\n" * 4_000_000)
    assert refusal.status_code == 413
    assert "MiB" in refusal.json()["detail"]


def test_a_websocket_streams_frames(site: Site, browser: Client) -> None:
    with site.stream(browser, site.origin) as stream:
        stream.send(json.dumps({"type": "view", "seq": 1, "request": {"width": 64, "technique": "raster"}}))
        header = {"final": False}
        while not header["final"]:
            header, image = split_frame(stream.recv(PATIENCE_SECONDS))
            stream.send(json.dumps({"type": "ack", "frame": header["frame"]}))
    assert size_of_picture(image) == (64, 36)


def test_a_jobs_events_arrive_before_it_ends(browser: Client) -> None:
    endless = {"scene": "cornell-box", "request": {"width": 64}, "turntable": {"frames": 2000}}
    job = browser.call("POST", "jobs", json=endless).headers["Location"]
    lines = browser.call("GET", f"{job}/events", stream=True).iter_lines(None)
    states = (json.loads(line[5:])["state"] for line in lines if line.startswith(b"data:"))
    assert next(states) in ("queued", "running")
    browser.call("POST", f"{job}/cancel")
    assert list(states)[-1] == "cancelled"


def test_another_sites_page_is_refused(site: Site, browser: Client) -> None:
    for origin in (FOREIGN, site.origin.replace("https", "http")):
        assert browser.ask("POST", "scenes/cornell-box/copy", headers={"Origin": origin}).status_code == 403
    with pytest.raises(InvalidStatus, match="403"), site.stream(browser, FOREIGN):
        pass


def test_no_token_reaches_either_log(site: Site) -> None:
    token = site.server.enrol("Careless").token
    browser, script = site.browser(token), site.visitor(token)
    browser.call("GET", "scenes")
    script.ask("GET", f"scenes?token={token}", headers={"Referer": f"{site.url}/#sign-in={token}"})
    mended = script.ask("GET", f"{site.url}/%23sign-in%3D{token}", allow_redirects=False)
    assert mended.headers["Location"] == f"/farlight/#sign-in={token}"
    request_id = script.call("GET", "session").headers["X-Request-Id"]
    # nginx logs a request after answering it, and before it takes the next.
    script.call("GET", "info")

    logs = [path.read_text() for path in (site.folder / "access.log", site.server.log, site.folder / "nginx.log")]
    assert request_id in logs[0] and request_id in logs[1]
    (cookie,) = browser.cookies.values()
    assert not [secret for secret in (token, cookie) for log in logs if str(secret) in log]
