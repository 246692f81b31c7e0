"""One file of facts and memory-mapped arrays, all under checksums. See docs/stores.md."""

import json
import math
import mmap
import os
import struct
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from xxhash import xxh3_64_intdigest as checksum

from navspan.spanner.packing import Packed
from navspan.stores.facts import Damaged, Metadata, canonical, check_format
from navspan.support.arrays import TEXT, Array
from navspan.support.spool import give_back
from navspan.support.threads import cores

MAPS_FILES = os.name != "nt"  # Windows could neither replace nor delete a mapped one
_MAGIC = b"NAVSPAN\0"
_PREAMBLE = struct.Struct("<8sQQQQ")  # magic, format, and the header's offset, length and checksum
_ALIGNMENT = 64
_NO_FORMAT = 1 << 16  # a version this high is damage, and no later release
_BLOCK = 1 << 25  # bytes under one checksum, so that all cores can verify one array


def write_bundle(path: Path, facts: Metadata, arrays: Mapping[str, Array]) -> None:
    """Write a preamble, the arrays, and last a JSON header of the facts and the arrays' places."""
    with path.open("wb") as file:
        file.write(bytes(_PREAMBLE.size))  # filled in once the header's place is known
        listed = {name: _write_array(file, array) for name, array in arrays.items()}
        header = canonical({"facts": facts, "arrays": listed})
        offset = file.tell()
        file.write(header)
        file.seek(0)
        version = facts.get("format", 1)
        file.write(_PREAMBLE.pack(_MAGIC, version, offset, len(header), checksum(header)))
        file.flush()
        os.fsync(file.fileno())


def _write_array(file: BinaryIO, array: Array) -> dict[str, Any]:
    """Write an array at the next aligned offset, and return its entry in the header."""
    entry: dict[str, Any] = {}
    if array.dtype == TEXT:
        array = _as_json(array.tolist())
        entry["text"] = True
    file.write(bytes(-file.tell() % _ALIGNMENT))
    entry["dtype"] = array.dtype.descr if array.dtype.names else array.dtype.str
    entry["shape"] = array.shape
    entry["offset"] = file.tell()
    entry["checksums"] = list(_write_blocks(file, array))
    return entry


def _as_json(values: Sequence[Any]) -> Array:
    return np.frombuffer(json.dumps(values).encode(), np.uint8)


def _write_blocks(file: BinaryIO, array: Array) -> Iterator[int]:
    """Write an array block by block, and yield the checksum of each."""
    raw = np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
    for first in range(0, len(raw), _BLOCK):
        block = raw[first : first + _BLOCK]
        file.write(block)
        yield checksum(block)
        give_back(array)


def write_packed(path: Path, packed: Packed) -> None:
    facts, ids, arrays = packed
    if not isinstance(ids, range):
        arrays = {**arrays, "ids": _as_json(ids)}
    write_bundle(path, facts, arrays)


def read_packed(path: Path) -> Packed:
    facts, arrays = read_bundle(path)
    ids = json.loads(arrays.pop("ids").tobytes()) if "ids" in arrays else range(facts["points"])
    return Packed(facts, ids, arrays)


def read_facts(path: Path) -> Metadata:
    with path.open("rb") as file:
        return _header(file, path)["facts"]


def read_bundle(path: Path) -> tuple[Metadata, dict[str, Array]]:
    """Return a file's facts and arrays.

    Kernels do not check their indices, so every byte is verified before one is used.
    """
    with path.open("rb") as file:
        header = _header(file, path)
        file.seek(0)
        content = (
            mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if MAPS_FILES else file.read()
        )
    memory = memoryview(content)
    arrays, blocks = {}, []
    for name, entry in header["arrays"].items():
        dtype, shape = _dtype(entry["dtype"]), entry["shape"]
        raw = memory[entry["offset"] :][: dtype.itemsize * math.prod(shape)]
        arrays[name] = np.frombuffer(raw, dtype).reshape(shape)
        for i, wanted in enumerate(entry["checksums"]):
            blocks.append((name, raw[i * _BLOCK : (i + 1) * _BLOCK], wanted))
    with ThreadPoolExecutor(cores()) as pool:
        found = pool.map(checksum, [block for _, block, _ in blocks])
        for (name, _, wanted), actual in zip(blocks, found, strict=True):
            if actual != wanted:
                raise Damaged(str(path), f"the checksum of {name} does not match")
    for name, entry in header["arrays"].items():
        if entry.get("text"):
            arrays[name] = np.array(json.loads(arrays[name].tobytes()), TEXT)
    return header["facts"], arrays


def _header(file: BinaryIO, path: Path) -> dict[str, Any]:
    preamble = file.read(_PREAMBLE.size)
    if len(preamble) < _PREAMBLE.size or not preamble.startswith(_MAGIC):
        raise Damaged(str(path), "it does not start as a navspan file does")
    _, version, offset, length, wanted = _PREAMBLE.unpack(preamble)
    check_format(version if version < _NO_FORMAT else None, str(path))
    if offset + length != os.fstat(file.fileno()).st_size:
        raise Damaged(str(path), "it is not as long as it says")
    file.seek(offset)
    header = file.read(length)
    if checksum(header) != wanted:
        raise Damaged(str(path), "the checksum of its header does not match")
    return json.loads(header)


def _dtype(described: Any) -> np.dtype[Any]:
    if isinstance(described, str):
        return np.dtype(described)
    return np.dtype([(name, kind) for name, kind in described], align=True)
