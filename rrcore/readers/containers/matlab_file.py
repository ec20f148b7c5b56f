"""Decodes a MATLAB file of version 4 to 7."""

import io
import math
import struct
import warnings
import zlib
from typing import Any

import numpy as np

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.containers import tree
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context

ORIGIN = "matlab"
HEADER_BYTES = 128
BYTE_ORDERS = {b"IM": "<", b"MI": ">"}
# The types of element, and the classes of array, in MathWorks' "MAT-File Format".
PLAIN_TYPES, MATRIX, COMPRESSED = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}, 14, 15
NESTING_CLASSES, SPARSE, LAST_NUMERIC_CLASS, COMPLEX = {1, 2, 3}, 5, 15, 0x800
DAMAGED = "The MATLAB file is damaged or cut short; save it again."
HDF5 = "This MATLAB file is of version 7.3, which cannot be read; save it again with the option -v7."


def looks_like(head: bytes, name: str) -> bool:
    """Version 4 has no mark of its own, but opens with a small number."""
    return (head[126:128] in BYTE_ORDERS and b"MATLAB" in head[:116]) or (
        name.lower().endswith(".mat") and b"\0" in head[:4]
    )


def tables(source: Source, context: Context) -> list[Source]:
    from scipy.io import loadmat

    if source.head(16).startswith(b"MATLAB 7.3"):
        raise RefusedFile(HDF5)
    limits.check_bytes(source.size, limits.MAX_MATLAB_BYTES, "A MATLAB file")
    content = source.head(source.size)
    try:
        if b"\0" not in content[:4]:
            content = _checked(content)
        with warnings.catch_warnings(action="ignore"):
            variables = loadmat(io.BytesIO(content), simplify_cells=True)
        del content
        found = {name: _plain(value) for name, value in variables.items() if not name.startswith("__")}
    except limits.OverLimit:
        raise
    except Exception:  # SciPy has no one error for a damaged file.
        raise RefusedFile(DAMAGED) from None
    if not (written := tree.tables(found, source, ORIGIN, context)):
        raise RefusedFile(
            "This MATLAB file holds no array of samples that can be read; save the pulse as a plain array, "
            "not in a table or an object."
        )
    return written


def _checked(content: bytes) -> bytes:
    """The variables, inflated. SciPy trusts their sizes and types, and crashes on wrong ones."""
    order, kept, size = BYTE_ORDERS[content[126:128]], [content[:HEADER_BYTES]], 0
    for kind, body in _elements(memoryview(content)[HEADER_BYTES:], order):
        if kind == COMPRESSED:
            inflated = zlib.decompressobj().decompress(body, limits.MAX_MATLAB_BYTES + 1)
            limits.check_bytes(
                size := size + len(inflated), limits.MAX_MATLAB_BYTES, "An unpacked MATLAB file"
            )
            ((kind, body),) = _elements(memoryview(inflated), order)
        if kind != MATRIX:
            raise ValueError("Not a variable")
        if array := _array(body, order):
            kept += [struct.pack(f"{order}II", MATRIX, len(array)), array]
    return b"".join(kept)


def _elements(content: memoryview, order: str) -> list[tuple[int, memoryview]]:
    found, at = [], 0
    while at < len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        if kind >> 16:  # Up to four bytes share the tag's eight.
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            start, end = at + 8, at + 8 + size + (0 if kind == COMPRESSED else -size % 8)
        if start + size > min(end, len(content)):
            raise ValueError("Cut short")
        found.append((kind, content[start : start + size]))
        at = end
    return found


def _array(body: memoryview, order: str) -> bytes:
    """The array once it is checked. An object or a sparse matrix, at any depth, becomes an empty one."""
    if not (parts := _elements(body, order)):
        return b""
    (flags, _) = struct.unpack(f"{order}II", parts[0][1])
    kind = flags & 0xFF
    if kind == SPARSE or kind > LAST_NUMERIC_CLASS:
        return b""
    count = math.prod(np.frombuffer(parts[1][1], f"{order}u4").tolist())
    plain = [part for part in parts if part[0] in PLAIN_TYPES]
    if kind in NESTING_CLASSES:
        fields = 1 if kind == 1 else len(plain[-1][1]) // struct.unpack(f"{order}I", plain[-2][1])[0]
        sound = len(plain) == {1: 3, 2: 5, 3: 6}[kind] and len(parts) - len(plain) == count * fields
    else:
        sound = len(parts) == len(plain) == (5 if flags & COMPLEX else 4)
    if not sound or count > len(body) or any(each != MATRIX for each, _ in parts[len(plain) :]):
        raise ValueError("Not what it declares")
    rebuilt = [(each, _array(part, order) if each == MATRIX else part) for each, part in parts]
    return b"".join(
        piece
        for each, part in rebuilt
        for piece in (struct.pack(f"{order}II", each, len(part)), part, bytes(-len(part) % 8))
    )


def _plain(value: Any) -> Any:
    """Arrays of numbers stay as they are, and all else becomes what JSON would give."""
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.ndim:
        return value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return [_plain(each) for each in value] if isinstance(value, list) else value
