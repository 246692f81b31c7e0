"""Compiled kernels on disk, each valid only for the very code that it was made from.

Numba's own cache looks at the date of the kernel's file, so it misses a changed helper in another
file, and it trusts whatever it reads. Here a kernel has one file for each signature, which starts
with a checksum of its fingerprint and its content. A stale or damaged file is compiled again.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.serialize import dumps

_DIGEST_BYTES = 32


class KernelCache(NullCache):
    """The files of one kernel, behind the interface of numba's cache.

    Making one raises RuntimeError if there is no writable folder, as numba's cache does.
    """

    def __init__(
        self, function: Callable[..., Any], options: object, on_miss: Callable[[], None]
    ) -> None:
        self._on_miss = on_miss
        self._codec = CompileResultCacheImpl(function)
        self._folder = Path(self._codec.locator.get_cache_path())
        self._stem = f"{function.__module__}.{function.__qualname__}"
        versions = numba.__version__, np.__version__, options
        self._fingerprint = repr([*versions, *_ingredients(function, set())]).encode()

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(OSError):
            content = self._file(signature, context.codegen()).read_bytes()
            checksum, payload = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
            if checksum == self._checksum(payload):
                return self._codec.rebuild(context, pickle.loads(payload))
        self._on_miss()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not self._codec.check_cachable(result):
            return
        payload = dumps(self._codec.reduce(result))
        file = self._file(signature, result.codegen)
        partial = file.with_suffix(f".{uuid.uuid4().hex}")
        with suppress(OSError):  # without the file, the next run is only slower
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
                partial.write_bytes(self._checksum(payload) + payload)
                os.replace(partial, file)
            finally:
                partial.unlink(missing_ok=True)

    def _file(self, signature: Any, codegen: Any) -> Path:
        target = [*map(_described, signature)], codegen.magic_tuple(), sys.implementation.cache_tag
        key = hashlib.sha256(repr(target).encode()).hexdigest()[:16]
        return self._folder / f"{self._stem}.{key}.kernel"

    def _checksum(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._fingerprint + payload).digest()


def _described(kind: Any) -> object:
    """Describe a numba type, with the class and field names that its own text leaves out."""
    if isinstance(kind, numba.types.BaseNamedTuple):
        return repr(kind.instance_class), kind.fields, [*map(_described, kind.types)]
    return str(kind)


def _ingredients(function: Any, seen: set[Any]) -> Iterator[object]:
    """Yield the code of a function, and of every helper and constant that it names."""
    seen.add(function)
    yield function.__module__, function.__qualname__, function.__defaults__
    names: list[str] = []
    yield from _bytecode(function.__code__, names)
    values = [function.__globals__.get(name) for name in names]
    modules = [x for x in values if isinstance(x, ModuleType) and x not in (np, numba)]
    for value in values + [vars(module).get(name) for module in modules for name in names]:
        inner = getattr(value, "__wrapped__", None)
        if inner is not None and inner not in seen:
            yield from _ingredients(inner, seen)
        elif isinstance(value, type):
            yield value, getattr(value, "_fields", None)
        elif isinstance(value, int | float | str | tuple | np.generic | np.dtype):
            yield value


def _bytecode(code: CodeType, names: list[str]) -> Iterator[object]:
    """Yield the instructions and constants of nested code, and add its names to `names`."""
    names += code.co_names
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _bytecode(constant, names)
        else:
            yield constant
