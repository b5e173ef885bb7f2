"""Kernels to machine code: numba turns each into LLVM's language, and LLVM optimises them once, together.

Left to itself numba optimises and assembles every function with all that it calls. With calls twelve deep,
that is three times the work.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Hashable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import numba
from llvmlite import binding as llvm
from numba.core import ir, typed_passes, types, untyped_passes
from numba.core.analysis import dead_branch_prune
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions
from numba.core.registry import cpu_target
from numba.extending import models, register_model

from conpvrp.kernels.machine import SYMBOL, target_machine
from conpvrp.kernels.views import flags_never_set, type_of

_njit: Any = numba.njit  # its type stubs lack some of its options
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
_IDLE_PASSES = (  # they serve closures, `with` and the like, which kernels do without
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.DeadBranchPrune,
    typed_passes.NopythonRewrites,
    untyped_passes.LiteralPropagationSubPipelinePass,
)
_known: dict[Callable[..., Any], Any] = {}


class _Part(JITCodeLibrary):
    """One kernel, left in LLVM's language."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_functions(self, module: Any) -> None:
        pass

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Kernel(types.Dispatcher):
    def get_call_type(self, context: Any, given: Any, named: Any) -> Any:
        """numba would compile it again for each constant that it is called with."""
        return super().get_call_type(context, tuple(map(types.unliteral, given)), named)


register_model(_Kernel)(models.OpaqueModel)


@register_pass(mutates_CFG=True, analysis_only=False)
class _DropUnusedRules(FunctionPass):
    _name = "drop_unused_rules"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        flags, code = set().union(*map(flags_never_set, state.args)), state.func_ir
        reads = [
            each
            for block in code.blocks.values()
            for each in block.find_insts(ir.Assign)
            if isinstance(each.value, ir.Expr) and each.value.op == "getattr" and each.value.attr in flags
        ]
        for each in reads:
            each.value = ir.Const(False, each.loc)
        if reads:
            code._definitions = build_definitions(code.blocks)
            dead_branch_prune(code, state.args)
        return bool(reads)


class _PartCompiler(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.library = _Part(state.targetctx.codegen(), state.func_id.func_qualname)
        pipeline = DefaultPassBuilder.define_nopython_pipeline(state)
        pipeline.passes = [it for it in pipeline.passes if it[0] not in _IDLE_PASSES]
        pipeline.add_pass_after(_DropUnusedRules, untyped_passes.IRProcessing)
        pipeline.finalize()
        return [pipeline]


def machine_code(
    function: Callable[..., Any], shapes: Sequence[Hashable], kernels: Mapping[Callable[..., Any], bool]
) -> bytes:
    """What `machine.Program` takes."""
    collects = gc.isenabled()
    gc.disable()  # numba makes millions of objects that live to the end
    try:
        _introduce(kernels)
        dispatcher, arguments = _dispatcher(function, False), tuple(map(type_of, shapes))
        dispatcher.compile(arguments)
    finally:
        if collects:
            gc.enable()
    compiled, machine = dispatcher.overloads[arguments], target_machine()
    module = _linked(compiled.library, compiled.fndesc.llvm_func_name)
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.slp_vectorization = False
    builder = llvm.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)
    returned = compiled.signature.return_type
    return bytes([0 if returned == types.none else len(returned)]) + machine.emit_object(module)


def _dispatcher(function: Callable[..., Any], is_inlined: bool) -> Any:
    return _njit(function, forceinline=is_inlined, pipeline_class=_PartCompiler, **_OPTIONS)


def _introduce(kernels: Mapping[Callable[..., Any], bool]) -> None:
    for function, is_inlined in kernels.items():
        if function not in _known:
            _known[function] = _dispatcher(function, is_inlined)
            cpu_target.typing_context.insert_global(function, _Kernel(_known[function]))


def _linked(entry: Any, name: str) -> Any:
    """One module with all that `entry` reaches, of which only `SYMBOL` shows."""
    module, reached, waiting = entry._final_module.clone(), {entry}, list(entry._linking_libraries)
    while waiting:
        if (library := waiting.pop(0)) not in reached:
            reached.add(library)
            is_part = isinstance(library, _Part)
            module.link_in(library._final_module if is_part else library._get_module_for_linking(), True)
            waiting += library._linking_libraries if is_part else ()
    for function in module.functions:  # LLVM would make one huge function, which is slow to optimise
        if function.name.startswith("_ZN7conpvrp") and b"alwaysinline" not in b" ".join(function.attributes):
            function.add_function_attribute("noinline")
    for each in (*module.functions, *module.global_variables):
        if each.name == name:
            each.name = SYMBOL
        elif not each.is_declaration:
            each.linkage = llvm.Linkage.internal
    return module
