"""A matrix type for kernels: a strided view whose entries are lanes.

``a[i, j]`` is an entry, ``a[i, j, k]`` its lane k, ``a[i:j, k:l]`` a view and ``a.T`` the
transpose. A block owns no memory, so passing one counts no references. All are carved from one
array, which Python allocates and keeps alive during the call.
"""

import operator
from typing import Any, TypeAlias

import numpy as np
from numba import types
from numba.extending import (
    intrinsic,
    lower_builtin,
    make_attribute_wrapper,
    models,
    overload,
    overload_attribute,
    register_jitable,
    register_model,
    type_callable,
)

from cointvar._estimation.kernels.lanes import VECTOR, WIDTH, lanes_type, widen
from cointvar._linalg.arrays import Array

Block: TypeAlias = Any

# The address is in bytes, and so are the steps to the next row and the next column.
_FIELDS = ("address", "rows", "columns", "down", "across")
_ENTRY = 8 * WIDTH
_CACHE_LINE = 64


class _BlockType(types.Type):
    pass


_block_type = _BlockType("cointvar.Block")
register_model(_BlockType)(
    lambda manager, kind: models.StructModel(manager, kind, [(f, types.intp) for f in _FIELDS])
)
for _field in _FIELDS:
    make_attribute_wrapper(_BlockType, _field, _field)


def workspace(entries: int) -> Array:
    """Memory for this many entries, aligned so that no load straddles two cache lines."""
    memory = np.zeros(entries * WIDTH + _CACHE_LINE // 8)
    return memory[-memory.ctypes.data % _CACHE_LINE // 8 :][: entries * WIDTH]


@intrinsic
def _block(_: Any, address: Any, rows: Any, columns: Any, down: Any, across: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        block = context.get_value_type(_block_type)(None)
        for position, value in enumerate(values):
            block = builder.insert_value(block, value, position)
        return block

    return _block_type(*[types.intp] * len(_FIELDS)), lower


@register_jitable
def scratch_of(memory: Array) -> Block:
    """All of a `workspace`, as the one row from which blocks are carved."""
    return _block(memory.ctypes.data, 1, len(memory) // WIDTH, 0, _ENTRY)


@register_jitable
def carve(scratch: Block, rows: int, columns: int) -> tuple[Block, Block]:
    """A new block with undefined entries, and what is left of `scratch`."""
    size = rows * columns
    if size > scratch.columns:
        raise MemoryError("a kernel's workspace is too small")
    rest = _block(scratch.address + size * _ENTRY, 1, scratch.columns - size, 0, _ENTRY)
    return _block(scratch.address, rows, columns, columns * _ENTRY, _ENTRY), rest


@overload_attribute(_BlockType, "T")
def _transpose(a: Any) -> Any:
    def transpose(a: Any) -> Any:
        return _block(a.address, a.columns, a.rows, a.across, a.down)

    return transpose


@overload(operator.getitem)
def _view(a: Any, index: Any) -> Any:
    if a == _block_type and all(isinstance(part, types.SliceType) for part in index):

        def view(a: Any, index: Any) -> Any:
            rows, columns = index
            return _block(
                a.address + rows.start * a.down + columns.start * a.across,
                min(rows.stop, a.rows) - rows.start,
                min(columns.stop, a.columns) - columns.start,
                a.down,
                a.across,
            )

        return view
    return None


def _entry_type(a: Any, index: Any) -> Any:
    if a == _block_type and all(isinstance(part, types.Integer) for part in index):
        return lanes_type if len(index) == 2 else types.float64
    return None


def _pointer(builder: Any, values: Any, parts: int) -> Any:
    block, index = values[:2]
    address, _, _, down, across = (builder.extract_value(block, i) for i in range(len(_FIELDS)))
    for position, step in enumerate((down, across, down.type(8))[:parts]):
        address = builder.add(address, builder.mul(builder.extract_value(index, position), step))
    return builder.inttoptr(address, (VECTOR if parts == 2 else VECTOR.element).as_pointer())


type_callable(operator.getitem)(lambda _: _entry_type)
type_callable(operator.setitem)(
    lambda _: lambda a, index, value: types.none if _entry_type(a, index) else None
)


@lower_builtin(operator.getitem, _BlockType, types.UniTuple(types.intp, 2))
@lower_builtin(operator.getitem, _BlockType, types.UniTuple(types.intp, 3))
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_pointer(builder, values, len(signature.args[1])), align=8)


@lower_builtin(operator.setitem, _BlockType, types.BaseTuple, types.Any)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    _, index, kind = signature.args
    value = widen(context, builder, kind, values[2]) if len(index) == 2 else values[2]
    builder.store(value, _pointer(builder, values, len(index)), align=8)
    return context.get_dummy_value()
