"""The types of the kernels' records."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

NEVER_SET = "never_"


def record(*parts: tuple[str, np.dtype], **fields: str) -> np.dtype:
    """Each keyword is one of numpy's codes, such as `f8`, and gives the names of the fields of that type."""
    plain = [(name, kind) for kind, names in fields.items() for name in names.split()]
    return np.dtype([*parts, *plain], align=True)


def without(dtype: np.dtype, flags: Collection[str]) -> np.dtype:
    """The same record, in which `flags` read as False when compiling: the code behind them is left out."""
    return record(*((NEVER_SET * (name in flags) + name, dtype[name]) for name in dtype.names or ()))
