"""A matrix type for kernels: a strided view whose entries are lanes.

``a[i, j]`` is an entry, ``a[i, j, k]`` its lane k, ``a[i:j, k:l]`` a view and ``a.T`` the
transpose. No index may be negative, and none is checked. A block owns no memory, so passing one
counts no references. All are carved from one array, which must be an argument of the kernel:
numba would free an array made inside it while its blocks were still in use.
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
    overload_attribute,
    register_jitable,
    register_model,
    type_callable,
)

from cointvar._estimation.kernels.lanes import VECTOR, WIDTH, lanes_type, widen
from cointvar._linalg.arrays import Array

Block: TypeAlias = Any

# The steps to the next row and the next column are counted in floats. `first` must stay a pointer,
# moved by `gep` alone: LLVM tells what an access may touch from the pointer it derives from.
_SIZES = ("rows", "columns", "down", "across")
_MEMBERS = [("first", types.CPointer(types.float64)), *((size, types.intp) for size in _SIZES)]
_CACHE_LINE = 64
_RANGES = types.UniTuple(types.slice2_type, 2)


class _BlockType(types.Type):
    pass


_block_type = _BlockType("cointvar.Block")
register_model(_BlockType)(lambda manager, kind: models.StructModel(manager, kind, _MEMBERS))
for _size in _SIZES:
    make_attribute_wrapper(_BlockType, _size, _size)


def workspace(entries: int) -> Array:
    """Memory for this many entries, aligned so that no load straddles two cache lines."""
    memory = np.zeros(entries * WIDTH + _CACHE_LINE // 8)
    return memory[-memory.ctypes.data % _CACHE_LINE // 8 :][: entries * WIDTH]


def _assemble(context: Any, builder: Any, first: Any, offset: Any, *sizes: Any) -> Any:
    block = context.get_value_type(_block_type)(None)
    # Not "inbounds": an empty view may begin beyond the end of the workspace.
    for position, value in enumerate((builder.gep(first, [offset]), *sizes)):
        block = builder.insert_value(block, value, position)
    return block


def _members(builder: Any, block: Any) -> list[Any]:
    return [builder.extract_value(block, i) for i in range(len(_MEMBERS))]


@intrinsic
def _block(_: Any, base: Any, offset: Any, rows: Any, columns: Any, down: Any, across: Any) -> Any:
    """The block that begins `offset` floats into `base`, which is a block or a `workspace`."""
    if base not in (_block_type, types.float64[::1]):
        return None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if base == _block_type:
            first = builder.extract_value(values[0], 0)
        else:
            first = context.make_array(base)(context, builder, values[0]).data
        return _assemble(context, builder, first, *values[1:])

    return _block_type(base, types.intp, *[types.intp] * len(_SIZES)), lower


@register_jitable
def scratch_of(memory: Array) -> Block:
    """All of a `workspace`, as the one row from which blocks are carved."""
    return _block(memory, 0, 1, len(memory) // WIDTH, 0, WIDTH)


@register_jitable
def carve(scratch: Block, rows: int, columns: int) -> tuple[Block, Block]:
    """A new block with undefined entries, and what is left of `scratch`."""
    size = rows * columns
    if size > scratch.columns:
        raise MemoryError("a kernel's workspace is too small")
    rest = _block(scratch, size * WIDTH, 1, scratch.columns - size, 0, WIDTH)
    return _block(scratch, 0, rows, columns, columns * WIDTH, WIDTH), rest


@overload_attribute(_BlockType, "T")
def _transpose(a: Any) -> Any:
    def transpose(a: Any) -> Any:
        return _block(a, 0, a.columns, a.rows, a.across, a.down)

    return transpose


def _view_type(a: Any, index: Any) -> Any:
    ranges = a == _block_type and len(index) == 2 and all(map(_is_range, index))
    return a if ranges else None


def _is_range(part: Any) -> bool:
    return isinstance(part, types.SliceType) and not part.has_step


@lower_builtin(operator.getitem, _BlockType, _RANGES)
def _view(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    first, rows, columns, down, across = _members(builder, values[0])
    offset, sizes = down.type(0), []
    for axis, (size, step) in enumerate(((rows, down), (columns, across))):
        start, stop = (builder.extract_value(values[1], [axis, i]) for i in range(2))
        offset = builder.add(offset, builder.mul(start, step))
        stop = builder.select(builder.icmp_signed("<", stop, size), stop, size)
        sizes.append(builder.sub(stop, start))
    return _assemble(context, builder, first, offset, *sizes, down, across)


def _entry_type(a: Any, index: Any) -> Any:
    if a == _block_type and all(isinstance(part, types.Integer) for part in index):
        return lanes_type if len(index) == 2 else types.float64
    return None


def _pointer(builder: Any, values: Any, parts: int) -> Any:
    # Unrolling loops of a few steps, and copying routines into their callers, would more than
    # double the time to compile, for a gain of a few per cent.
    for attribute in ("optsize", "noinline"):
        builder.function.attributes.add(attribute)
    block, index = values[:2]
    pointer, _, _, down, across = _members(builder, block)
    for position, step in enumerate((down, across, down.type(1))[:parts]):
        pointer = builder.gep(pointer, [builder.mul(builder.extract_value(index, position), step)])
    return builder.bitcast(pointer, VECTOR.as_pointer()) if parts == 2 else pointer


type_callable(operator.getitem)(
    lambda _: lambda a, index: _entry_type(a, index) or _view_type(a, index)
)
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
    if len(index) == 2:
        value = widen(context, builder, kind, values[2])
    else:
        value = context.cast(builder, values[2], kind, types.float64)
    builder.store(value, _pointer(builder, values, len(index)), align=8)
    return context.get_dummy_value()
