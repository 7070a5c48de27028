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

    Its arguments are converted to the types that it `takes`, if any are given.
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
        return result(*(takes or given)), code

    by_count: dict[int, Callable[..., Any]] = {
        0: lambda context: typed(),
        1: lambda context, a: typed(a),
        2: lambda context, a, b: typed(a, b),
        3: lambda context, a, b, c: typed(a, b, c),
        4: lambda context, a, b, c, d: typed(a, b, c, d),
        5: lambda context, a, b, c, d, e: typed(a, b, c, d, e),
    }
    return intrinsic(by_count[emit.__code__.co_argcount - 1])


def define_operator(symbol: Any, kind: Any, emit: Callable[..., Any]) -> None:
    """For two values of the type `kind`."""
    function = operation(kind, emit)
    overload(symbol)(lambda a, b: (lambda a, b: function(a, b)) if a == b == kind else None)


def spread(lanes: int, builder: Any, value: Any) -> Any:
    """The same value in each of so many lanes."""
    zeros = ir.VectorType(ir.IntType(32), lanes)(None)
    first = builder.insert_element(ir.VectorType(value.type, lanes)(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, zeros)
