"""Writing a mesh and its point data as a VTU file. It needs no library, so every installation can."""

import base64
from collections.abc import Mapping
from typing import Any, BinaryIO
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import NDArray

from fatiguekb.files.output import atomic_path
from fatiguekb.files.text import FilePath
from fatiguekb.tables.models.cell_kinds import VTK_TYPES
from fatiguekb.tables.models.mesh import Mesh

_TYPES = {"f": ("Float64", "<f8"), "i": ("Int64", "<i8"), "u": ("UInt8", "u1"), "b": ("UInt8", "u1")}
_PIECE_BYTES = 3 << 20  # whole groups of base64


def write_vtu(path: FilePath, mesh: Mesh, data: Mapping[str, NDArray[Any]]) -> None:
    """The first array is the one shown on opening. A point in no cell gets a vertex, or ParaView would not draw it."""
    cells = [(VTK_TYPES[block.kind], block.points) for block in mesh.cells if block.kind in VTK_TYPES]
    is_alone = np.ones(len(mesh.points), bool)
    for _, points in cells:
        is_alone[points] = False
    cells.append((VTK_TYPES["vertex"], np.flatnonzero(is_alone)[:, None]))
    counts = [len(points) for _, points in cells]
    topology = {
        "connectivity": np.concatenate([points.ravel() for _, points in cells]),
        "offsets": np.cumsum(np.repeat([points.shape[1] for _, points in cells], counts)),
        "types": np.repeat(np.array([kind for kind, _ in cells], np.uint8), counts),
    }
    with atomic_path(path) as temporary, temporary.open("wb") as stream:
        stream.write(
            b'<?xml version="1.0"?>\n'
            b'<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
            b'<UnstructuredGrid>\n<Piece NumberOfPoints="%d" NumberOfCells="%d">\n' % (len(mesh.points), sum(counts))
        )
        _write_group(stream, "Points", {"Points": mesh.points})
        _write_group(stream, "Cells", topology)
        _write_group(stream, "PointData", data, f" Scalars={quoteattr(next(iter(data)))}")
        stream.write(b"</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")


def _write_group(stream: BinaryIO, tag: str, arrays: Mapping[str, NDArray[Any]], attributes: str = "") -> None:
    stream.write(f"<{tag}{attributes}>\n".encode())
    for name, array in arrays.items():
        kind, stored = _TYPES[array.dtype.kind]
        width = f' NumberOfComponents="{array.shape[1]}"' if array.ndim > 1 else ""
        stream.write(f'<DataArray type="{kind}" Name={quoteattr(name)}{width} format="binary">'.encode())
        content = np.ascontiguousarray(array, stored).reshape(-1).view(np.uint8)
        first = _PIECE_BYTES - 8
        stream.write(base64.b64encode(len(content).to_bytes(8, "little") + content[:first].tobytes()))
        for start in range(first, len(content), _PIECE_BYTES):
            stream.write(base64.b64encode(content[start : start + _PIECE_BYTES].tobytes()))
        stream.write(b"</DataArray>\n")
    stream.write(f"</{tag}>\n".encode())
