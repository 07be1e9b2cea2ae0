"""Execute one notebook with papermill, in a kernel of this interpreter that never outlives it."""

import logging
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient.exceptions import CellTimeoutError, DeadKernelError


class NotebookError(RuntimeError):
    """A notebook did not run to its end. The message names it and the cell."""


class _OwnKernel(AsyncKernelManager):
    """Ignores the registered kernels: one called python3 may belong to another environment."""

    environment: dict[str, str]

    @property
    def kernel_spec(self) -> KernelSpec:
        start = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(
            argv=[*start, "--log-level=ERROR"], language="python", env=self.environment
        )


def _literal(path: Path) -> str:
    """papermill reads braces in a path as a template."""
    return str(path.absolute()).replace("{", "{{").replace("}", "}}")


def execute(
    source: Path, copy: Path, parameters: dict[str, Any], timeout: int, at: Callable[[int], None]
) -> Any:
    """Run `source`, save it with its outputs as `copy`, and return it. `at` hears of each cell."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    where, count = f"{source.name}, before its first cell", 0

    def starting(cell: Any, cell_index: int) -> None:
        nonlocal where, count
        count += 1
        where = f"{source.name}, cell [{count}] ({cell.source.strip().splitlines()[0][:50]})"
        at(cell_index)

    with tempfile.TemporaryDirectory() as profile:  # keeps the user's IPython start-up files out
        kernel = _OwnKernel()
        kernel.environment = {"IPYTHONDIR": profile, "OBP_PROGRESS": "0", "PYTHONSAFEPATH": "1"}
        try:
            return papermill.execute_notebook(
                _literal(source), _literal(copy), parameters, kernel_name="python3",
                language="python", km=kernel, progress_bar=False, execution_timeout=timeout,
                request_save_on_cell_execute=False, on_cell_execute=starting,
            )  # fmt: skip
        except papermill.PapermillExecutionError as error:
            reason = f"{error.ename}: {' '.join(error.evalue.split())}"
            raise NotebookError(f"{where} failed: {reason}. The traceback is in {copy}") from None
        except CellTimeoutError:
            raise NotebookError(f"{where} took over {timeout} s; --timeout allows more") from None
        except DeadKernelError:
            raise NotebookError(f"{where} ended its kernel; was memory short?") from None
        except KeyboardInterrupt:
            raise KeyboardInterrupt(f"interrupted in {where}") from None
        finally:
            if kernel.has_kernel:
                run_sync(kernel.shutdown_kernel)(now=True)
