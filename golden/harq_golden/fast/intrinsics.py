"""Teaching numba an LLVM vector as a type, and LLVM's instructions as its operations."""

from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model


def register_type(name: str, held_as: Any) -> Any:
    """A numba type whose values are of that LLVM type."""
    kind = type(name, (types.Type,), {})(name)
    register_model(type(kind))(partial(models.PrimitiveModel, be_type=held_as))
    return kind


def operation(result: Any, emit: Callable[..., Any], *takes: Any) -> Any:
    """A function for compiled code, whose instructions `emit(builder, *arguments)` writes.

    Its arguments are converted to the types that it `takes`, if any are given. The `result` is a
    type, or a function of the first argument's type.
    """

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, arguments, strict=True)
        ]
        return emit(builder, *values)

    def typed(*given: Any) -> Any:
        kind = result if isinstance(result, types.Type) else result(given[0])
        return kind(*(takes or given)), code

    by_count: dict[int, Callable[..., Any]] = {
        0: lambda context: typed(),
        1: lambda context, a: typed(a),
        2: lambda context, a, b: typed(a, b),
        3: lambda context, a, b, c: typed(a, b, c),
        4: lambda context, a, b, c, d: typed(a, b, c, d),
        5: lambda context, a, b, c, d, e: typed(a, b, c, d, e),
        6: lambda context, a, b, c, d, e, f: typed(a, b, c, d, e, f),
    }
    return intrinsic(by_count[emit.__code__.co_argcount - 1])


def define_operator(symbol: Any, kind: Any, emit: Callable[..., Any]) -> None:
    """For two values of the type `kind`."""
    function = operation(kind, emit)
    overload(symbol)(lambda a, b: (lambda a, b: function(a, b)) if a == b == kind else None)


def _align_stack(builder: Any) -> None:
    builder.function.attributes.add("noinline")
    builder.function.attributes.alignstack = 64


align_stack = operation(types.void, _align_stack)
"""Or else the vectors that the registers cannot hold may straddle two cache lines."""


def call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """One of LLVM's own functions."""
    kind = ir.FunctionType(result, [each.type for each in arguments])
    return builder.call(builder.module.declare_intrinsic(name, fnty=kind), arguments)


def spread(lanes: int, builder: Any, value: Any) -> Any:
    """The same value in each of so many lanes."""
    zeros = ir.VectorType(ir.IntType(32), lanes)(None)
    first = builder.insert_element(ir.VectorType(value.type, lanes)(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, zeros)
