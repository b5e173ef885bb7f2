"""Reading text in the encodings that people save, and writing files atomically."""

from __future__ import annotations

import codecs
import os
import re
import shutil
import uuid
from pathlib import Path

from conpvrp.problem.errors import InputError
from conpvrp.problem.limits import MAX_FILE_BYTES

_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        too_large = path.stat().st_size > MAX_FILE_BYTES
        if not too_large:
            with path.open("rb") as file:  # a pipe states no size, so the read has a cap too
                data = file.read() if path.is_file() else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {_reason(error)}", file=str(path)) from None
    if too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"is past the limit of {MAX_FILE_BYTES // 10**6} MB", file=str(path))
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text in `data`, with `\\n` line ends."""
    encoding = _unicode_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"byte {error.start}: the {encoding} text is damaged or cut off") from None
        if _is_mostly_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"line {line}: this is not UTF-8, as the rest is; retype the odd character"
            ) from None
        text = data.decode(legacy_encoding(data) or "latin-1", errors="replace")
    except LookupError:
        raise InputError(f"encoding: '{encoding}' is unknown; try a name such as cp1250") from None
    if "\0" in text:
        raise InputError("is not a text file")
    if not text.strip():
        raise InputError("is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def legacy_encoding(data: bytes) -> str | None:
    """The likely code page, if it is not Unicode: the Western one, unless whole words are foreign to that."""
    if _unicode_encoding(data) or _is_valid(data, "utf-8"):
        return None
    words = re.findall(rb"[\x80-\xff][\x41-\xff]*", data[:200_000])
    if sum(bool(re.match(rb"[\x80-\xff]{3}", word)) for word in words) > len(words) / 2:
        from charset_normalizer import from_bytes

        if guess := from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best():
            return guess.encoding
    return "cp1252" if _is_valid(data, "cp1252") else "latin-1"


def read_text(path: Path) -> str:
    return decode(read_bytes(path))


def require_writable(path: Path) -> None:
    """Fail now, before any long work, if `path` could not be written afterwards."""
    if os.path.isdir(path):
        raise InputError("cannot be written: it is a folder", file=str(path))
    folder = next((each for each in path.absolute().parents if os.path.exists(each)), None)
    if folder is None:
        raise InputError(f"cannot be written: there is no drive or share {path.anchor}", file=str(path))
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"cannot be written: {folder} is not a writable folder", file=str(path))


def write_atomically(path: Path, content: str | bytes) -> None:
    """A reader sees the old file or the whole new one, never a part."""
    require_writable(path)
    target = path.resolve()  # write through a link instead of replacing it
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot be written: {_reason(error)}", file=str(path)) from None
    finally:
        if os.path.exists(draft):
            draft.unlink()


def _reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4 > 8 * head[1 - offset :: 2].count(0):
            return encoding
    return None


def _is_valid(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _is_mostly_utf8(data: bytes) -> bool:
    """A code page hardly ever forms UTF-8 by chance."""
    text = data[:1_000_000].decode(errors="replace")
    return len(re.findall("[^\x00-\x7f\ufffd]", text)) > text.count("\ufffd")
