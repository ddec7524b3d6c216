"""A number type for kernels: `WIDTH` floats side by side, each in a problem of its own.

The matrices here are too small for vector instructions to pay along a row, so they run across
problems. Arithmetic on lanes is vector arithmetic in LLVM, which splits it to fit any processor.
A comparison gives a mask, for `where` and `some`; ``mask[k]`` and ``x[k]`` read one lane.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16
VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)

# These exist only inside compiled code.
Lanes: TypeAlias = Any
Mask: TypeAlias = Any
Emit: TypeAlias = Callable[..., Any]


class _LanesType(types.Type):
    pass


class _MaskType(types.Type):
    pass


lanes_type, _mask_type = _LanesType("cointvar.Lanes"), _MaskType("cointvar.Mask")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, VECTOR))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))


def widen(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """LLVM's `value` as lanes: a scalar is repeated in each."""
    if kind == lanes_type:
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(VECTOR(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _on_lanes(emit: Emit) -> Emit:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        return emit(builder, *(widen(context, builder, kind, value) for kind, value in pairs))

    return lower


def _binary(operation: Any, result: Any, emit: Emit) -> None:
    type_callable(operation)(lambda _: lambda a, b: result if lanes_type in (a, b) else None)
    for kinds in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(operation, *kinds)(_on_lanes(emit))


def _arithmetic(instruction: str) -> Emit:
    # "contract" lets a product and a sum become one instruction, and allows nothing else.
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",))


def _comparison(symbol: str) -> Emit:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _library(name: str) -> Emit:
    def emit(builder: Any, x: Any) -> Any:
        full = f"llvm.{name}.v{WIDTH}f64"
        declared = builder.module.globals.get(full)
        function = declared or ir.Function(builder.module, ir.FunctionType(VECTOR, [VECTOR]), full)
        return builder.call(function, [x])

    return emit


for _name in ("add", "sub", "mul", "truediv"):
    for _prefix in ("", "i"):
        _emit = _arithmetic("f" + _name.removeprefix("true"))
        _binary(getattr(operator, _prefix + _name), lanes_type, _emit)
for _operation, _symbol in ((operator.lt, "<"), (operator.le, "<="), (operator.gt, ">")):
    _binary(_operation, _mask_type, _comparison(_symbol))
for _unary, _emit in ((operator.neg, lambda builder, x: builder.fneg(x)), (abs, _library("fabs"))):
    type_callable(_unary)(lambda _: lambda x: x if x == lanes_type else None)
    lower_builtin(_unary, _LanesType)(_on_lanes(_emit))


@type_callable(operator.and_)
def _type_both(_: Any) -> Any:
    return lambda a, b: a if a == b == _mask_type else None


@lower_builtin(operator.and_, _MaskType, _MaskType)
def _both(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.and_(*values)


@type_callable(operator.getitem)
def _type_lane(_: Any) -> Any:
    scalars = {lanes_type: types.float64, _mask_type: types.boolean}
    return lambda x, k: scalars.get(x) if isinstance(k, types.Integer) else None


@lower_builtin(operator.getitem, _LanesType, types.Integer)
@lower_builtin(operator.getitem, _MaskType, types.Integer)
def _lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_element(*values)


@intrinsic
def spread(_: Any, x: Any) -> Any:
    """The scalar `x` in every lane."""
    return lanes_type(x), _on_lanes(lambda builder, value: value)


@intrinsic
def sqrt(_: Any, x: Any) -> Any:
    return lanes_type(x), _on_lanes(_library("sqrt"))


@intrinsic
def log(_: Any, x: Any) -> Any:
    return lanes_type(x), _on_lanes(_library("log"))


@intrinsic
def larger(_: Any, a: Any, b: Any) -> Any:
    """The larger of two; NaN where `a` is."""

    def emit(builder: Any, x: Any, y: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", x, y), y, x)

    return lanes_type(a, b), _on_lanes(emit)


@intrinsic
def where(_: Any, mask: Any, a: Any, b: Any) -> Any:
    """`a` in the lanes of `mask`, and `b` in the others."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        yes, no = (widen(context, builder, signature.args[i], values[i]) for i in (1, 2))
        return builder.select(values[0], yes, no)

    return lanes_type(mask, a, b), lower


@intrinsic
def some(_: Any, mask: Any) -> Any:
    """Whether `mask` holds in any lane."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(mask), lower
