"""A mesh as a binary FBX file, and as a 3MF package."""

import io
import struct
import zipfile
import zlib
from collections.abc import Sequence

import numpy as np

from .models import Faces, Points, spelt

Property = int | str | Points | Faces
# A name, its properties, and the records within it.
Record = tuple[str, Sequence[Property], Sequence["Record"]]
END_OF_RECORDS = bytes(13)


def fbx_property(value: Property) -> bytes:
    if isinstance(value, int):
        return struct.pack("<cq", b"L", value)
    if isinstance(value, str):
        return struct.pack("<cI", b"S", len(value)) + value.encode()
    kind, layout = (b"d", "<f8") if value.dtype.kind == "f" else (b"i", "<i4")
    packed = zlib.compress(value.astype(layout).tobytes(), 1)
    return struct.pack("<cIII", kind, value.size, 1, len(packed)) + packed


def fbx_records(records: Sequence[Record], start: int) -> bytes:
    """Each says where in the file it ends."""
    file = b""
    for name, properties, children in records:
        values = b"".join(map(fbx_property, properties))
        inside = start + len(file) + len(END_OF_RECORDS) + len(name) + len(values)
        nested = fbx_records(children, inside) if children else b""
        head = struct.pack("<IIIB", inside + len(nested), len(properties), len(values), len(name))
        file += head + name.encode() + values + nested
    return file + END_OF_RECORDS


def fbx(points: Points, faces: Faces) -> bytes:
    # A polygon's last corner is written as its complement.
    corners = np.column_stack([faces[:, :-1], ~faces[:, -1]])
    mesh: list[Record] = [("Vertices", [points], []), ("PolygonVertexIndex", [corners], [])]
    objects: list[Record] = [("Geometry", [1, "\0\1Geometry", "Mesh"], mesh), ("Model", [2, "\0\1Model", "Mesh"], [])]
    connections: list[Record] = [("C", ["OO", 2, 0], []), ("C", ["OO", 1, 2], [])]
    head = b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", 7400)
    return head + fbx_records([("Objects", [], objects), ("Connections", [], connections)], len(head))


def three_mf(points: Points, faces: Faces) -> bytes:
    z_up = np.column_stack([points[:, 0], -points[:, 2], points[:, 1]])
    vertices = spelt('<vertex x="%.6f" y="%.6f" z="%.6f"/>\n', z_up)
    triangles = spelt('<triangle v1="%d" v2="%d" v3="%d"/>\n', faces)
    mesh = f"<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>"
    model = f'<model><resources><object id="1">{mesh}</object></resources><build><item objectid="1"/></build></model>'
    package = io.BytesIO()
    with zipfile.ZipFile(package, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("3D/3dmodel.model", model)
    return package.getvalue()
