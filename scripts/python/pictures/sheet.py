"""Several renders side by side, each with its caption."""

import io
import json
import math
from dataclasses import dataclass, field

from PIL import Image, ImageDraw, ImageFont

from farlight_server import Json, Server

WIDTH = 900
GAP = 4
CAPTION_HEIGHT = 26
PAPER, INK = (24, 27, 33), (228, 231, 236)


@dataclass(frozen=True)
class Sheet:
    # A built-in scene's id, or a scene document.
    scene: str | Json
    # What all tiles share, and by its caption what each adds.
    request: Json
    tiles: dict[str, Json]
    columns: int = 3
    aspect: float = 4 / 3
    # Applied to a scene document before it is rendered.
    edits: list[Json] = field(default_factory=list)


def render_sheet(server: Server, sheet: Sheet) -> Image.Image:
    scene = sheet.scene
    if not isinstance(scene, str):
        scene = server.upload("scene.json", json.dumps(scene).encode())
        if sheet.edits:
            server.edit(scene, *sheet.edits)
    width = (WIDTH + GAP) // sheet.columns - GAP
    height = round(width / sheet.aspect)
    rows = math.ceil(len(sheet.tiles) / sheet.columns)
    page = Image.new("RGB", (sheet.columns * (width + GAP) - GAP, rows * (height + CAPTION_HEIGHT)), PAPER)
    font = ImageFont.load_default(14)
    for index, (caption, changes) in enumerate(sheet.tiles.items()):
        row, column = divmod(index, sheet.columns)
        left, top = column * (width + GAP), row * (height + CAPTION_HEIGHT)
        tile = server.render(scene, {"width": width, "height": height} | sheet.request | changes)
        page.paste(Image.open(io.BytesIO(tile)), (left, top))
        ImageDraw.Draw(page).text((left + width / 2, top + height + CAPTION_HEIGHT / 2), caption, INK, font, "mm")
    return page
