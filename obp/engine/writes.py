"""A compiler that refuses a function rather than lose one of its writes.

Where numba expands a comprehension or an inner function, it drops each write to an array whose
name is not used again, unless it can tell that the array has another name. Often it cannot.
"""

import dis
from collections import Counter
from collections.abc import Iterator
from types import CodeType
from typing import Any

from numba.core import compiler, errors, ir
from numba.core.compiler_machinery import AnalysisPass, register_pass
from numba.core.untyped_passes import InlineClosureLikes


def instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """Those of a function, and of the functions and comprehensions inside it."""
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from instructions(inner)


@register_pass(mutates_CFG=False, analysis_only=True)
class _CountWrites(AnalysisPass):
    _name = "obp_count_writes"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        code = state.func_id.code
        written = Counter(
            step.positions and step.positions.lineno
            for step in instructions(code)
            if step.opname in ("STORE_SUBSCR", "STORE_SLICE")
            or (step.opname == "BINARY_OP" and step.argrepr.endswith("="))
        )
        kept = Counter(
            step.loc.line
            for block in state.func_ir.blocks.values()
            for step in [*block.find_insts(ir.SetItem), *block.find_exprs("inplace_binop")]
        )
        for line in written - kept:
            raise errors.UnsupportedError(
                "numba would skip this write: use the same name again below it, or replace the "
                "comprehension or inner function",
                loc=ir.Loc(code.co_filename, line),
            )
        return False


class Careful(compiler.CompilerBase):
    """numba's usual steps, with that count among them."""

    def define_pipelines(self) -> list[Any]:
        steps = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        steps.add_pass_after(_CountWrites, InlineClosureLikes)
        steps.finalize()
        return [steps]
