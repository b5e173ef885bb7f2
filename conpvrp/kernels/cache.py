"""Machine code on disk. A file that fails its checksum is never run, but made anew."""

from __future__ import annotations

import hashlib
import os
import uuid
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite

from conpvrp.kernels.machine import processor

_PACKAGE = Path(__file__).parent.parent
_SUM_LENGTH = 32
_on_miss: ContextVar[tuple[Callable[[], None], ...]] = ContextVar("on_miss", default=())


def fetch(function: Callable[..., Any], shapes: Hashable, make: Callable[[], bytes]) -> bytes:
    name = f"{function.__name__}-{_key(Path(function.__code__.co_filename), shapes)}.kernel"
    if code := _read(name):
        return code
    for listener in _on_miss.get():
        listener()
    folder = writable_folder()
    with _alone(folder, name):
        if not (code := _read(name)):  # else another process was first
            code = make()
            _write(folder, name, code)
    return code


@contextmanager
def on_miss(listener: Callable[[], None]) -> Iterator[None]:
    """Call `listener` whenever this thread needs code that is not on disk."""
    token = _on_miss.set((*_on_miss.get(), listener))
    try:
        yield
    finally:
        _on_miss.reset(token)


def writable_folder() -> Path | None:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "conpvrp")
        if os.access(chosen, os.W_OK):
            return
    yield Path(__file__).parent / "__pycache__"
    from platformdirs import user_cache_path

    yield user_cache_path("conpvrp") / "kernels"


def _key(source: Path, shapes: Hashable) -> str:
    facts = repr((shapes, processor(), llvmlite.__version__)).encode()
    return hashlib.sha256(_sources() + source.read_bytes() + facts).hexdigest()[:20]


@cache
def _sources() -> bytes:
    paths = [*_PACKAGE.glob("kernels/*.py"), *_PACKAGE.glob("*/kernels/*.py"), _PACKAGE / "problem/limits.py"]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(paths))).digest()


def _read(name: str) -> bytes | None:
    for folder in _folders():
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            if stored[:_SUM_LENGTH] == _checksum(name, code := stored[_SUM_LENGTH:]):
                return code
    return None


def _write(folder: Path | None, name: str, code: bytes) -> None:
    if folder:
        draft = folder / f"{uuid.uuid4().hex}.part"
        with suppress(OSError):  # a full disk costs only the next run's time
            try:
                draft.write_bytes(_checksum(name, code) + code)
                draft.replace(folder / name)
            finally:
                draft.unlink(missing_ok=True)


def _checksum(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()


@contextmanager
def _alone(folder: Path | None, name: str) -> Iterator[None]:
    """Of several processes that start together, one compiles and the others wait."""
    from filelock import FileLock

    with ExitStack() as stack:
        if folder:
            with suppress(OSError, NotImplementedError):  # no locks here, or the holder hangs
                stack.enter_context(FileLock(folder / f"{name}.lock", timeout=120))
        yield
