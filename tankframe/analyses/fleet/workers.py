"""Running many small tasks on local processes or on a dask cluster, and surviving the loss of a worker."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from typing import Any

from tankframe.kernel.errors import InputError, Problem, TankframeError
from tankframe.kernel.messages import Message

Task = Callable[..., dict[str, Any]]
Batch = list[tuple[int, tuple[Any, ...]]]
CONNECT_SECONDS = 20
WATCH_SECONDS = 0.2
RETRIES = 2
# Several batches for each worker even out their loads.
LEAST_BATCHES_PER_WORKER = 4
RESUME = "Finished tanks are in the cache, if there is one."
LOST = {"fault": [Message("worker-died", "its worker process died each time that it was tried")]}


def _run(task: Task, batch: Batch) -> list[tuple[int, dict[str, Any]]]:
    return [(place, task(*arguments)) for place, arguments in batch]


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does. One that SIGTERM or SIGKILL ends cannot stop its workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(WATCH_SECONDS)
        os._exit(1)

    # On Windows a worker's parent may be a launcher, and its id outlives it.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


class Workers:
    """`count` local processes, one for each core if None; or those of the dask `scheduler`. One means this process."""

    def __init__(self, count: int | None, scheduler: str | None) -> None:
        import loky

        self._count, self._scheduler = int(count or loky.cpu_count()), scheduler
        self._pool: Any = None
        self._client: Any = None
        self._worker_deaths: tuple[type[BaseException], ...] = (BrokenExecutor,)
        if scheduler:
            self._connect(scheduler)

    def _connect(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(Problem("a scheduler needs dask.distributed", "Install the `cluster` extra.")) from None
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            self.close()
            raise InputError(
                Problem(f"no dask workers were found at {address} ({error})", "Check the address.")
            ) from None
        self._count = sum(self._client.nthreads().values())
        self._worker_deaths = (distributed.KilledWorker,)

    def _executor(self) -> Executor:
        import loky

        if self._pool is None and self._client:
            self._pool = self._client.get_executor(pure=False)
        elif self._pool is None:
            threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
            self._pool = loky.ProcessPoolExecutor(
                self._count, timeout=300, initializer=_follow, initargs=(os.getpid(),), env=threads
            )
        executor: Executor = self._pool
        return executor

    def run(self, task: Task, calls: Batch, size: int) -> Iterator[list[tuple[int, dict[str, Any]]]]:
        """Each batch's results, with their calls' places, as they finish."""
        size = max(min(size, len(calls) // (LEAST_BATCHES_PER_WORKER * self._count)), 1)
        batches = [calls[at : at + size] for at in range(0, len(calls), size)]
        if self._count == 1 and not self._client:
            yield from (_run(task, batch) for batch in batches)
            return
        lost: Batch = []
        yield from self._run_batches(task, batches, 2 * self._count, lost)
        # One at a time, so that a call which kills its worker takes no other with it.
        for _ in range(RETRIES):
            again, lost = [[call] for call in lost], []
            yield from self._run_batches(task, again, 1, lost)
        yield [(place, LOST) for place, _ in lost]

    def _run_batches(
        self, task: Task, batches: Sequence[Batch], at_once: int, lost: Batch
    ) -> Iterator[list[tuple[int, dict[str, Any]]]]:
        """Each batch's results, with at most `at_once` batches running. Calls whose worker dies are added to `lost`."""
        waiting = deque(batches)
        running: dict[Future[Any], Batch] = {}
        while waiting or running:
            try:
                while waiting and len(running) < at_once:
                    running[self._executor().submit(_run, task, waiting[0])] = waiting[0]
                    waiting.popleft()
            except BrokenExecutor:
                if not running:
                    self._drop_pool()
            for future in self._finished(running):
                batch = running.pop(future)
                try:
                    yield future.result()
                except self._worker_deaths:
                    lost += batch
                except CancelledError:
                    raise TankframeError(f"the scheduler at {self._scheduler} dropped the work. {RESUME}") from None
                except Exception as error:
                    raise TankframeError(f"a worker cannot run tankframe ({error!r}). {RESUME}") from error

    def _finished(self, running: Collection[Future[Any]]) -> Collection[Future[Any]]:
        """Wait a while for tasks to finish. It is an error if no dask worker is left: dask would wait for ever."""
        done = wait(running, CONNECT_SECONDS, FIRST_COMPLETED).done
        if not done and self._client:
            try:
                self._client.wait_for_workers(1, timeout=3 * CONNECT_SECONDS)
            except (OSError, RuntimeError):
                raise TankframeError(f"no dask workers are left at {self._scheduler}. {RESUME}") from None
        return done

    def _drop_pool(self) -> None:
        if self._pool is not None and not self._client:
            self._pool.shutdown(wait=True, kill_workers=True)
        self._pool = None

    def close(self) -> None:
        self._drop_pool()
        if self._client:
            self._client.close()
