"""This processor, and running machine code on it."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Sequence
from functools import cache
from typing import Any

from llvmlite import binding as llvm

SYMBOL = "conpvrp_entry"


@cache
def processor() -> tuple[str, str, str]:
    """The triple, the name and the features. As in numba, `NUMBA_CPU_NAME=generic` gives portable code."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None and not name:
        try:
            features = llvm.get_host_cpu_features().flatten()
        except RuntimeError:  # LLVM cannot tell on every platform
            features = ""
    return llvm.get_process_triple(), name or llvm.get_host_cpu_name(), features or ""


def target_machine() -> Any:
    triple, name, features = processor()
    target = llvm.Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "pic" if "ppc" in target.name else "default"
    return target.create_target_machine(name, features, 3, relocation, "jitdefault", jit=True)


class Program:
    """`code` is one byte, the number of results, and then an object file that defines `SYMBOL`."""

    def __init__(self, code: bytes) -> None:
        self._result_count = code[0]
        machine = target_machine()
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code[1:]))
        self._engine.finalize_object()
        self._call = ctypes.CFUNCTYPE(ctypes.c_int32)(self._engine.get_function_address(SYMBOL))

    def run(self, words: Sequence[Any]) -> tuple[int, ...] | None:
        """numba's convention: first a place for the result, then one for an exception."""
        results = (ctypes.c_int64 * max(1, self._result_count))()
        if self._call(results, (ctypes.c_int64 * 1)(), *words):
            raise RuntimeError("a kernel raised an exception")
        return tuple(results) if self._result_count else None
