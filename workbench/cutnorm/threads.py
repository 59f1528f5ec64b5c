"""How a bracket uses the processor's cores.

NumPy and SciPy each bring their own pool of BLAS threads. A bracket alternates short calls to both,
and the idle pool keeps spinning on the cores that the other needs. So unless the calls are long,
BLAS gets one thread, and a second core is used by searching for the cut while the bound is proved.
"""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from workbench.cutnorm.operands import Operand, fits_dense

SECOND_THREAD_SIDE = 400  # Below this side, starting a thread costs more than it saves.
BLAS_THREADS_SIDE = 2_000  # From this side on, the proof is long enough for BLAS's own threads.

Result = TypeVar("Result")

# The limit is the whole process's, so two callers at once could restore it in the wrong order.
_limiting = threading.Lock()


class InTurn(Executor):
    """Runs each call at once, in the caller's thread."""

    def submit(self, call: Callable[..., Result], /, *args: Any, **options: Any) -> Future[Result]:
        """The finished call."""
        future: Future[Result] = Future()
        future.set_result(call(*args, **options))
        return future


@contextmanager
def cores_for(matrix: Operand) -> Iterator[Executor]:
    """An executor for side work, which has a thread of its own only if BLAS was allowed several."""
    side = math.isqrt(math.prod(matrix.shape))
    long_calls = side >= BLAS_THREADS_SIDE and fits_dense(matrix)
    if long_calls or not _limiting.acquire(blocking=False):
        yield InTurn()
        return
    try:
        allowed = min((pool["num_threads"] for pool in _blas().info()), default=1)
        overlap = allowed > 1 and side >= SECOND_THREAD_SIDE and isinstance(matrix, np.ndarray)
        with _blas().limit(limits=1), ThreadPoolExecutor(1) if overlap else InTurn() as executor:
            yield executor
    finally:
        _limiting.release()


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
