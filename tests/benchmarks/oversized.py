"""Small files that would take far more memory or time than they appear to."""

import base64
import io
import json
import struct
import zipfile
import zlib

from farlight_server import Json


def zip_bomb() -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive, archive.open("model.obj", "w") as entry:
        for _ in range(512):
            entry.write(bytes(1 << 20))
    return file.getvalue()


def ply_with_huge_count() -> bytes:
    properties = "".join(f"property float {axis}\n" for axis in "xyz")
    return f"ply\nformat binary_little_endian 1.0\nelement vertex 4000000000\n{properties}end_header\n".encode()


def stl_with_huge_count() -> bytes:
    return bytes(80) + struct.pack("<I", 4_000_000_000) + bytes(49)


def gltf_with_huge_count() -> bytes:
    # An accessor without a view stands for that many zeros.
    return gltf({"accessors": [POSITIONS | {"count": 3_000_000_000}]})


def gltf_with_huge_image() -> bytes:
    def chunk(contents: bytes) -> bytes:
        return struct.pack(">I", len(contents) - 4) + contents + struct.pack(">I", zlib.crc32(contents))

    header = b"IHDR" + struct.pack(">IIBBBBB", 60_000, 60_000, 8, 6, 0, 0, 0)
    png = b"\x89PNG\r\n\x1a\n" + chunk(header) + chunk(b"IDAT" + zlib.compress(bytes(1000))) + chunk(b"IEND")
    return gltf(
        {
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
            "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
            "textures": [{"source": 0}],
            "images": [{"uri": data_uri(png)}],
        }
    )


def gltf_with_node_cycle() -> bytes:
    return gltf({"nodes": [{"mesh": 0, "children": [1]}, {"children": [0]}]})


def gltf_with_instance_explosion() -> bytes:
    """Each node has the next as its child twice, which makes 2⁴⁰ triangles."""
    return gltf({"nodes": [*({"children": [level + 1] * 2} for level in range(40)), {"mesh": 0}]})


def documents_with_instance_explosion() -> bytes:
    """Each document places the next a hundred times, which makes 10¹⁰ boxes."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for level in range(5):
            placed = {"type": "mesh", "file": f"{level + 1}.json"} if level < 4 else {"type": "box"}
            archive.writestr(f"{level}.json" if level else "scene.json", json.dumps({"objects": [placed] * 100}))
    return file.getvalue()


POSITIONS: Json = {"componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0]}


def data_uri(contents: bytes) -> str:
    return f"data:application/octet-stream;base64,{base64.b64encode(contents).decode()}"


def gltf(changes: Json) -> bytes:
    """A valid file of one triangle, with some of its top-level lists replaced."""
    triangle = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [POSITIONS | {"bufferView": 0}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"byteLength": 36, "uri": data_uri(struct.pack("<9f", 0, 0, 0, 1, 0, 0, 0, 1, 0))}],
    }
    return json.dumps(triangle | changes).encode()
