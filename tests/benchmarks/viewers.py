"""Viewers that drag a view over a real WebSocket, and a slow link to put them behind."""

import asyncio
import json
import time
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field, replace

from websockets.asyncio.client import ClientConnection, connect

from farlight_server import Json, Server

from .timing import Times

Views = Callable[[int], Json]
POINTER_RATE = 60


@dataclass
class Drag:
    """What one viewer got."""

    # From sending a view to receiving the frame that shows it.
    delays: list[float] = field(default_factory=list)
    widths: list[int] = field(default_factory=list)

    @property
    def latency(self) -> Times:
        return Times(self.delays)


@asynccontextmanager
async def viewers(server: Server, scene: str, count: int) -> AsyncIterator[list[ClientConnection]]:
    url = f"ws://{server.address}/api/v1/scenes/{scene}/stream"
    options: Json = {"additional_headers": server.headers(), "max_size": None, "ping_interval": None, "proxy": None}
    async with AsyncExitStack() as stack:
        yield [await stack.enter_async_context(connect(url, **options)) for _ in range(count)]


async def send_view(socket: ClientConnection, seq: int, request: Json) -> None:
    await socket.send(json.dumps({"type": "view", "seq": seq, "request": request}))


async def receive(socket: ClientConnection) -> Json:
    return (await receive_frame(socket))[0]


async def receive_frame(socket: ClientConnection) -> tuple[Json, bytes]:
    """Acknowledges the next frame, and gives its header and image."""
    message = await socket.recv()
    if isinstance(message, str):
        raise RuntimeError(message)
    end = 4 + int.from_bytes(message[:4], "little")
    header: Json = json.loads(message[4:end])
    await socket.send(json.dumps({"type": "ack", "frame": header["frame"]}))
    return header, message[end:]


async def drag(socket: ClientConnection, views: Views, seconds: float, rate: float | None = POINTER_RATE) -> Drag:
    """Sends views at the pointer's `rate`, or without one a new view for each frame, and lets the last one settle."""
    result, sent, end = Drag(), dict[int, float](), time.perf_counter() + seconds

    async def send() -> None:
        # Numbered by the clock, so that a frame left over from an earlier drag matches none.
        seq = time.perf_counter_ns() // 1000
        request = views(len(sent))
        sent[seq] = time.perf_counter()
        await send_view(socket, seq, request)

    async def move() -> None:
        while rate and time.perf_counter() < end:
            await asyncio.sleep(max(0.0, end - seconds + len(sent) / rate - time.perf_counter()))
            await send()

    await send()
    moving = asyncio.create_task(move())
    while not ((header := await receive(socket))["final"] and header["seq"] == max(sent) and moving.done()):
        if header["seq"] in sent and time.perf_counter() < end:
            result.delays.append(time.perf_counter() - sent[header["seq"]])
            result.widths.append(header["width"])
            if not rate:
                await send()
    return result


async def drag_together(sockets: list[ClientConnection], views: Views, seconds: float) -> list[Drag]:
    """Each with a camera of its own, as fast as frames come."""

    def own_views(viewer: int) -> Views:
        return lambda step: views(step + 1000 * viewer)

    return await asyncio.gather(*(drag(one, own_views(index), seconds, None) for index, one in enumerate(sockets)))


@asynccontextmanager
async def behind_slow_link(server: Server, bits_a_second: float, round_trip: float) -> AsyncIterator[Server]:
    """A proxy on loopback. Bytes queue for the link without limit, and then travel for half the round trip."""

    async def carry(source: asyncio.StreamReader, sink: asyncio.StreamWriter) -> None:
        loop, free_at = asyncio.get_running_loop(), 0.0
        while packet := await source.read(1460):
            free_at = max(free_at, loop.time()) + 8 * len(packet) / bits_a_second
            loop.call_at(free_at + round_trip / 2, sink.write, packet)
        loop.call_at(max(free_at, loop.time()) + round_trip, sink.close)

    async def link(near_reader: asyncio.StreamReader, near_writer: asyncio.StreamWriter) -> None:
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", server.address.rpartition(":")[2])
        await asyncio.gather(carry(near_reader, far_writer), carry(far_reader, near_writer))

    async with await asyncio.start_server(link, "127.0.0.1", 0) as proxy:
        yield replace(server, address=f"127.0.0.1:{proxy.sockets[0].getsockname()[1]}")
        await asyncio.sleep(2 * round_trip)
