"""Run blocks of replications here, on all cores, or on any executor."""

import itertools
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextvars import Context
from functools import cache, lru_cache
from queue import SimpleQueue
from typing import TypeAlias

import loky
from threadpoolctl import ThreadpoolController

from wjglm_port._arguments import Integers, whole_number
from wjglm_port._errors import WJGLMError
from wjglm_port._processes import processes
from wjglm_port._version import __version__
from wjglm_port.simulation.experiment import Experiment
from wjglm_port.simulation.grid import Condition, conditions
from wjglm_port.simulation.study import Study

Task: TypeAlias = tuple[int, int]  # a condition and a block, counted from 0
Save: TypeAlias = Callable[[Task, Integers], None]

MAX_WORKERS = 1024
_IN_FLIGHT = 2048  # tasks: enough for a large cluster, and quick to cancel


def count_workers(workers: int | None, executor: Executor | None) -> int:
    if not isinstance(executor, Executor | None):
        raise WJGLMError(
            f"executor must be a concurrent.futures.Executor; got {type(executor).__name__}. "
            "A Dask client gives one with get_executor()."
        )
    if workers is None:
        return int(loky.cpu_count())
    if executor is not None:
        raise WJGLMError("Give workers or an executor, not both: an executor has its own.")
    return whole_number("workers", workers, 1, MAX_WORKERS)


def run_all(
    study: Study, tasks: Iterable[Task], save: Save, workers: int, executor: Executor | None
) -> None:
    """Call `save` with each task's tallies as they arrive."""
    text = study.model_dump_json()
    # Also here, or tasks on threads would restore one another's limit, and the last would stay.
    with _blas().limit(limits=1):
        if executor is not None:
            _submit(executor, text, tasks, save, cancel=True)
        elif workers > 1:
            with processes(workers) as pool:
                # Killing the pool ends its tasks, and fails if any was cancelled before.
                _submit(pool, text, tasks, save, cancel=False)
        else:
            for task in tasks:
                save(task, run_task(__version__, text, task))


def run_task(version: str, text: str, task: Task) -> Integers:
    """A worker gets the study as JSON, and sets each condition up once."""
    if version != __version__:
        raise WJGLMError(
            f"A worker has wjglm-port {__version__}. Install {version} on all of them."
        )
    with _blas().limit(limits=1):
        # In an empty context, no progress bar hears of the resamples within a replication.
        return Context().run(_experiment(text, task[0]).run, task[1])


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()


@lru_cache(maxsize=4)
def _experiment(text: str, condition: int) -> Experiment:
    study, grid = _parsed(text)
    return Experiment(study, grid[condition].population())


@lru_cache(maxsize=2)
def _parsed(text: str) -> tuple[Study, list[Condition]]:
    study = Study.model_validate_json(text)
    return study, conditions(study)


def _submit(executor: Executor, text: str, tasks: Iterable[Task], save: Save, cancel: bool) -> None:
    waiting = iter(tasks)
    running: dict[Future[Integers], Task] = {}
    finished: SimpleQueue[Future[Integers]] = SimpleQueue()
    try:
        while True:
            for task in itertools.islice(waiting, _IN_FLIGHT - len(running)):
                running[future := executor.submit(run_task, __version__, text, task)] = task
                future.add_done_callback(finished.put)
            if not running:
                return
            future = finished.get()
            save(running[future], future.result())
            del running[future]
    except (BrokenExecutor, CancelledError):
        raise WJGLMError(
            "The workers stopped before the study was done. If memory ran out, use fewer. "
            "A checkpoint keeps what they finished."
        ) from None
    finally:
        for future, task in running.items():
            if cancel:
                future.cancel()
            if future.done() and not future.cancelled() and not future.exception():
                save(task, future.result())
