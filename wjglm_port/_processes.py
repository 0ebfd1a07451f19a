"""Work on the other cores."""

import signal
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from typing import TypeVar

import loky

_Part = TypeVar("_Part")
_IDLE = 20  # seconds after which a process ends, as it must if its parent was killed
_THREADS = ("OMP", "OPENBLAS", "MKL", "BLIS")
_MOST_HELPERS = 3  # Each takes a second to start.


@contextmanager
def processes(workers: int) -> Iterator[Executor]:
    """Unlike the standard library's, loky's processes do not run the user's script again."""
    pool = loky.ProcessPoolExecutor(
        workers,
        timeout=_IDLE,
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),  # Ctrl-C is for the parent to handle.
        env={f"{library}_NUM_THREADS": "1" for library in _THREADS},
    )
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


@contextmanager
def in_background(work: Callable[[int], _Part], parts: int) -> Iterator[Callable[[], list[_Part]]]:
    """Start on the parts of some work. The function that is yielded does what is left of them."""
    waiting, done = deque(range(parts)), dict[int, _Part]()

    def help_out() -> None:
        # Whatever goes wrong there, `finish` does the part again here, and reports any error.
        with suppress(Exception), processes(1) as pool:
            _block_interrupts()
            while waiting:
                part = waiting.popleft()
                done[part] = pool.submit(work, part).result()

    def finish() -> list[_Part]:
        with suppress(IndexError):  # A helper may take the last part.
            while waiting:
                part = waiting.pop()
                done[part] = work(part)
        stop()
        return [done[part] if part in done else work(part) for part in range(parts)]

    def stop() -> None:
        waiting.clear()
        for helper in helpers:
            helper.join()

    others = min(loky.cpu_count() - 1, _MOST_HELPERS, parts)
    helpers = [threading.Thread(target=help_out) for _ in range(others)]
    for helper in helpers:
        helper.start()
    try:
        yield finish
    finally:
        stop()


def _block_interrupts() -> None:
    """Make the processes that this thread starts ignore Ctrl-C even before their initializer."""
    if hasattr(signal, "pthread_sigmask"):
        resource_tracker.ensure_running()  # Starting it later would lift the block.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
