"""Three conversions that need a compiled form of their own, by numba's low-level extension API."""

from typing import Any

import numpy as np

from obp.compiler.optional import extending, types


def borrowed(arrays: Any) -> Any:
    """The same tuple of arrays, whose references compiled code then does not count.

    Counting would cost more than the algorithms. It is only for the arguments of a kernel, which
    Python keeps alive throughout the call.
    """
    return arrays


@extending.type_callable(borrowed)
def _type_borrowed(context: Any) -> Any:
    return lambda arrays: arrays


@extending.lower_builtin(borrowed, types.BaseTuple)
def _lower_borrowed(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (kinds,), (values,) = signature.args, arguments
    for position, kind in enumerate(kinds):
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(
                context, builder, builder.extract_value(values, position)
            )
            array.meminfo = array.meminfo.type(None)  # as for an array that has no owner
            values = builder.insert_value(values, array._getvalue(), position)  # as numba's guide
    return values


def read_only(array: Any) -> Any:
    """A view that cannot be written to."""
    view = array.view()
    view.flags.writeable = False
    return view


@extending.type_callable(read_only)
def _type_read_only(context: Any) -> Any:
    return lambda array: array.copy(readonly=True)


@extending.lower_builtin(read_only, types.Array)
def _lower_read_only(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    context.nrt.incref(builder, signature.args[0], arguments[0])
    return arguments[0]


def word(number: Any) -> Any:
    """The lowest 64 bits, so that plain Python wraps around as compiled code does."""
    return number.astype(np.uint64) if isinstance(number, np.ndarray) else int(number) % 2**64


@extending.type_callable(word)
def _type_word(context: Any) -> Any:
    return lambda number: types.uint64


@extending.lower_builtin(word, types.Integer)
def _lower_word(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return context.cast(builder, arguments[0], signature.args[0], types.uint64)
