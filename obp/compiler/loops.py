"""The engine's loop with a policy compiled into it. A process compiles each pair once."""

import hashlib
from collections.abc import Callable
from typing import Any

from obp.compiler.kernels import kernel
from obp.compiler.reasons import Uncompilable, explained
from obp.compiler.snapshots import Snapshot

_LOOPS: dict[str, kernel | Uncompilable] = {}  # each loop, or why there is none


def compiled_loop(
    loop: Callable[..., None],
    policy: Snapshot | None,
    kind: str,
    example: Callable[[], tuple[Any, ...]],
    working: Callable[[], None],
) -> kernel:
    """Compile `loop`, which holds `policy`, or raise `Uncompilable`.

    kind: whatever else sets this loop, or the types of its arguments, apart from others.
    example: makes some arguments for it.
    working: is called if numba has to compile, and cannot load the code from disk.
    """
    # numba's cache has an index for each name, and no lock. So no two loops may share a name.
    name = f"{policy.name if policy else 'none'}_{hashlib.sha256(kind.encode()).hexdigest()[:12]}"
    if name not in _LOOPS:
        loop.__qualname__ += f"_{name}"
        made, arguments = kernel(loop, keep=policy is None or policy.ours), example()
        try:
            made.prepare(*arguments, working=working)
            _LOOPS[name] = made
        except Exception as error:  # numba refuses code with errors of many kinds
            if policy is None or policy.ours:
                raise
            _LOOPS[name] = explained(error, policy.codes)
    found = _LOOPS[name]
    if isinstance(found, Uncompilable):
        raise found.with_traceback(None)
    return found
