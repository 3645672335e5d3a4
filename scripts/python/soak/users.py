"""What the students do. Each function is one visit, and is repeated until the time is up."""

import json
import socket
import struct
import time
from itertools import product
from random import Random

from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from hosted_server import PATIENCE_SECONDS, Client, split_frame

BUILT_IN = ["shadow-study", "pbr-spheres", "cornell-box"]
TECHNIQUES = ["raster", "raster", "raster", "raytrace", "pathtrace", "software"]
GRID = 40


def warm_up(client: Client) -> None:
    """Has the driver compile its shaders, which takes memory once and is no leak."""
    for scene, technique in product(BUILT_IN, set(TECHNIQUES)):
        client.call("POST", f"scenes/{scene}/render", json={"width": 320, "samples": 2, "technique": technique})


def view(client: Client, random: Random, scene: str | None = None) -> None:
    """Joins, drags the camera, and leaves: after the final frame, before it, or by losing the connection."""
    url = f"{client.api.replace('http', 'ws', 1)}scenes/{scene or random.choice(BUILT_IN)}/stream"
    request = {"width": random.randrange(96, 320), "samples": 2, "technique": random.choice(TECHNIQUES)}
    moves, leaving = random.randrange(2, 12), random.choice(["at rest", "early", "abruptly"])
    with connect(url, additional_headers={"Authorization": f"Bearer {client.token}"}, proxy=None) as stream:

        def show_frame() -> tuple[int, bool]:
            header, _ = split_frame(stream.recv(PATIENCE_SECONDS))
            stream.send(json.dumps({"type": "ack", "frame": header["frame"]}))
            return header["seq"], header["final"]

        for seq in range(1, moves + 1):
            camera = {"azimuth": random.uniform(-60, 60), "elevation": 20}
            stream.send(json.dumps({"type": "view", "seq": seq, "request": {**request, "camera": camera}}))
            shown = show_frame()
        while leaving == "at rest" and shown != (moves, True):
            shown = show_frame()
        if leaving == "abruptly":
            # No closing handshake, and a reset in place of TCP's own.
            stream.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            stream.socket.shutdown(socket.SHUT_RD)
            try:
                while True:
                    stream.recv(PATIENCE_SECONDS)
            except ConnectionClosed:
                return


def model(client: Client, random: Random) -> None:
    """Uploads a mesh that the server has never seen, edits it, looks at it, and deletes it."""
    scene = client.create("scenes?filename=terrain.obj", data=terrain(random))
    for _ in range(3):
        edit = {"op": "extrude", "object": 0, "selection": {"faces": [random.randrange(GRID)]}, "distance": 2}
        client.call("POST", f"scenes/{scene}/edits", json={"edits": [edit]})
        client.call("POST", f"scenes/{scene}/render", json={"width": 128})
    client.call("POST", f"scenes/{scene}/undo", json={})
    view(client, random, scene)
    client.call("DELETE", f"scenes/{scene}")
    time.sleep(1)


def terrain(random: Random) -> str:
    vertices = [f"v {x} {random.random():.4f} {z}" for z in range(GRID) for x in range(GRID)]
    corners = [z * GRID + x + 1 for z in range(GRID - 1) for x in range(GRID - 1)]
    return "\n".join(vertices + [f"f {at} {at + GRID} {at + GRID + 1} {at + 1}" for at in corners])
