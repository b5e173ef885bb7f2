"""Views, tables and rows as numba's types, for kernels whose inner loops are short.

numba passes a tuple of arrays by value, tests every index for a minus sign, and assumes that any store may
change any array. A view is one pointer, and LLVM is told that two different fields never overlap.
"""

from __future__ import annotations

import operator
from collections.abc import Hashable
from typing import Any

from llvmlite import ir
from numba import from_dtype
from numba.core import cgutils, types
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
    signature,
)
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)
from numba.np.numpy_support import as_dtype

from conpvrp.kernels.arguments import TableShape, ViewShape
from conpvrp.kernels.records import NEVER_SET

_BYTE, _WORD = ir.IntType(8), ir.IntType(64)
_ADDRESS = _BYTE.as_pointer()
_TABLE = ir.LiteralStructType([_ADDRESS, _WORD, _WORD])  # its first cell, its length, and its width


class Row(types.Type):
    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"Row({' '.join(record.fields)})")

    @property
    def key(self) -> Any:
        return self.record


class Table(types.Type):
    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"Table({_read_as(dtype)}, {dtype}, {ndim})")


class View(types.Type):
    def __init__(self, tables: dict[str, Table]) -> None:
        self.tables = tables
        super().__init__(f"View({' '.join(tables)})")

    @property
    def key(self) -> Any:
        return tuple(self.tables.items())


def type_of(shape: Hashable) -> Any:
    if isinstance(shape, TableShape):
        return Table(from_dtype(shape.dtype), shape.ndim)
    if isinstance(shape, ViewShape):
        return View(dict(zip(shape.names, map(type_of, shape.tables), strict=True)))
    return types.float64 if shape is float else types.int64


def flags_never_set(kind: Any) -> set[str]:
    if isinstance(kind, View):
        return set().union(*map(flags_never_set, kind.tables.values()))
    record = kind.dtype if isinstance(kind, Table) else kind.record if isinstance(kind, Row) else None
    names = record.fields if isinstance(record, types.Record) else ()
    return {name.removeprefix(NEVER_SET) for name in names if name.startswith(NEVER_SET)}


def _primitive(kind: type[types.Type], held_as: Any) -> None:
    class Model(models.PrimitiveModel):
        def __init__(self, manager: Any, front: Any) -> None:
            super().__init__(manager, front, held_as)

    register_model(kind)(Model)


_primitive(Row, _ADDRESS)
_primitive(View, _TABLE.as_pointer())


@register_model(Table)
class _TableModel(models.StructModel):
    def __init__(self, manager: Any, front: Any) -> None:
        members = [("first", types.voidptr), ("length", types.int64), ("width", types.int64)]
        super().__init__(manager, front, members)


def _read_as(kind: Any) -> Any:
    return (
        Row(kind)
        if isinstance(kind, types.Record)
        else types.int64
        if isinstance(kind, types.Integer)
        else kind
    )


def _item(table: Table, index: Any) -> Any:
    is_line = table.ndim == 2 and not isinstance(index, types.BaseTuple)
    return Table(table.dtype, 1) if is_line else _read_as(table.dtype)


@infer_getattr
class _Tables(AttributeTemplate):
    key = View

    def generic_resolve(self, whole: View, name: str) -> Any:  # type: ignore[override]
        return whole.tables.get(name)


@infer_getattr
class _Fields(AttributeTemplate):
    key = Row

    def generic_resolve(self, row: Row, name: str) -> Any:  # type: ignore[override]
        return _read_as(row.record.typeof(name)) if name in row.record.fields else None


def _typed(function: Any, result: Any) -> None:
    class Template(AbstractTemplate):
        def generic(self, given: Any, _: Any) -> Any:
            return result(*map(types.unliteral, given)) if isinstance(given[0], Table) else None

    infer_global(function)(Template)


_typed(len, lambda table: signature(types.int64, table))
_typed(operator.getitem, lambda table, at: signature(_item(table, at), table, at))
_typed(operator.setitem, lambda table, at, _: signature(types.none, table, at, _item(table, at)))


def _apart(builder: Any, access: Any, name: str) -> Any:
    """Tell LLVM that this access can overlap only those of the same name."""
    add = builder.module.add_metadata
    kind = add([name, add(["conpvrp"]), _WORD(0)])
    access.set_metadata("tbaa", add([kind, kind, _WORD(0)]))
    return access


def _load(context: Any, builder: Any, address: Any, kind: Any, name: str) -> Any:
    if isinstance(kind, types.Record):
        return address
    stored = _apart(
        builder, builder.load(builder.bitcast(address, context.get_data_type(kind).as_pointer())), name
    )
    return context.cast(
        builder, context.data_model_manager[kind].from_data(builder, stored), kind, _read_as(kind)
    )


def _store(context: Any, builder: Any, address: Any, kind: Any, name: str, value: Any, given: Any) -> None:
    stored = context.data_model_manager[kind].as_data(builder, context.cast(builder, value, given, kind))
    _apart(builder, builder.store(stored, builder.bitcast(address, stored.type.as_pointer())), name)


def _size(kind: Any) -> int:
    return kind.size if isinstance(kind, types.Record) else as_dtype(kind).itemsize


def _cell(context: Any, builder: Any, kinds: Any, given: Any) -> Any:
    table, is_pair = given[0], isinstance(kinds[1], types.BaseTuple)
    parts = (
        zip(cgutils.unpack_tuple(builder, given[1]), kinds[1], strict=True)
        if is_pair
        else [(given[1], kinds[1])]
    )
    at, *column = (context.cast(builder, part, kind, types.int64) for part, kind in parts)
    if kinds[0].ndim == 2:
        at = builder.add(builder.mul(at, builder.extract_value(table, 2)), column[0] if column else _WORD(0))
    offset = builder.mul(at, _WORD(_size(kinds[0].dtype)))
    return builder.gep(builder.extract_value(table, 0), [offset], inbounds=True)


def _field(builder: Any, row: Row, address: Any, name: str) -> tuple[Any, Any, str]:
    at = builder.gep(address, [_WORD(row.record.offset(name))], inbounds=True)
    return at, row.record.typeof(name), f"{row}.{name}"


@lower_getattr_generic(View)
def _get_table(_: Any, builder: Any, whole: View, tables: Any, name: str) -> Any:
    return _apart(
        builder, builder.load(builder.gep(tables, [_WORD(list(whole.tables).index(name))])), "table"
    )


@lower_getattr_generic(Row)
def _get_field(context: Any, builder: Any, row: Row, address: Any, name: str) -> Any:
    return _load(context, builder, *_field(builder, row, address, name))


@lower_setattr_generic(Row)
def _set_field(context: Any, builder: Any, call: Any, given: Any, name: str) -> None:
    _store(context, builder, *_field(builder, call.args[0], given[0], name), given[1], call.args[1])


@lower_builtin(len, Table)
def _length(_: Any, builder: Any, __: Any, given: Any) -> Any:
    return builder.extract_value(given[0], 1)


@lower_builtin(operator.getitem, Table, types.Any)
def _get_item(context: Any, builder: Any, call: Any, given: Any) -> Any:
    cell, dtype = _cell(context, builder, call.args, given), call.args[0].dtype
    if isinstance(call.return_type, Table):
        return cgutils.make_anonymous_struct(builder, [cell, builder.extract_value(given[0], 2), _WORD(1)])
    return _load(context, builder, cell, dtype, str(dtype))


@lower_builtin(operator.setitem, Table, types.Any, types.Any)
def _set_item(context: Any, builder: Any, call: Any, given: Any) -> None:
    cell, dtype = _cell(context, builder, call.args, given), call.args[0].dtype
    if isinstance(dtype, types.Record):
        whole = ir.VectorType(_BYTE, dtype.size).as_pointer()
        row = builder.load(builder.bitcast(given[2], whole), align=1)
        builder.store(row, builder.bitcast(cell, whole), align=1)
    else:
        _store(context, builder, cell, dtype, str(dtype), given[2], call.args[2])
