"""Keeps a solver process alive, and passes jobs to it without ever blocking the caller."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path

from rmpis_ros.engine.planning import worker
from rmpis_ros.engine.planning.jobs import Answer, Job
from rmpis_ros.selection.problem import Confusion

_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 10.0  # seconds before a dead process is replaced
_HUNG_AFTER = 30.0  # seconds past a job's limit
_LONGEST_WAIT = 86_400.0  # poll() cannot wait for an arbitrary time


class SolverProcess:
    """Runs one job at a time, the latest submitted. A thread of its own calls `on_answer`."""

    def __init__(self, confusion: Confusion, on_answer: Callable[[Job, Answer], None]) -> None:
        self._confusion = confusion
        self._on_answer = on_answer
        self._latest: tuple[int, Job | None] = 0, None
        self._answered = 0
        self._pause = _FIRST_PAUSE
        self._closing = threading.Event()
        self._wakeups, self._wake = os.pipe()
        os.set_blocking(self._wake, False)
        self._process: subprocess.Popen[bytes] | None = None
        self._starting = threading.Lock()
        self.restarts = 0
        self._thread = threading.Thread(target=self._supervise, name="solver", daemon=True)
        self._thread.start()

    def submit(self, job: Job) -> None:
        """Start on `job`, abandoning any other. It is run again if the process dies."""
        self._latest = self._latest[0] + 1, job
        self._wake_thread()

    def close(self) -> None:
        """End the process and wait for it."""
        with self._starting:
            self._closing.set()
            if self._process is not None:
                self._process.kill()
        self._wake_thread()
        self._thread.join()
        os.close(self._wakeups)
        os.close(self._wake)

    def _wake_thread(self) -> None:
        with contextlib.suppress(BlockingIOError):  # it has wake-ups enough
            os.write(self._wake, b".")

    def _supervise(self) -> None:
        # The child inherits this mask, so a Ctrl-C on the terminal is left to the parent.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        while True:
            with contextlib.suppress(EOFError, OSError):
                self._run_one_process()
            if self._closing.wait(self._pause):
                return
            self._pause = min(2 * self._pause, _LONGEST_PAUSE)
            self.restarts += 1

    def _run_one_process(self) -> None:
        ours, theirs = Pipe()
        with ours:
            with theirs, self._starting:
                if self._closing.is_set():
                    return
                process = self._process = _start_worker(theirs.fileno())
            try:
                ours.send(self._confusion)
                self._converse(ours)
            finally:
                process.kill()
                process.wait()

    def _converse(self, child: Connection) -> None:
        sent = self._answered
        while not self._closing.is_set():
            number, job = self._latest
            patience = None
            if job is not None and number != self._answered:
                patience = min(job.limit + _HUNG_AFTER, _LONGEST_WAIT)
                if number != sent:
                    child.send_bytes(worker.pack(number, job))
                    sent = number
            ready = wait([child, self._wakeups], patience)
            if not ready:
                return
            if self._wakeups in ready:
                os.read(self._wakeups, 4096)
            if child in ready:
                answered, answer = child.recv()
                if job is not None and answered == number:
                    self._answered, self._pause = number, _FIRST_PAUSE
                    self._on_answer(job, answer)


def _start_worker(socket: int) -> subprocess.Popen[bytes]:
    # Run from the package's parent, so that the child imports this very copy of it.
    return subprocess.Popen(
        [sys.executable, "-m", worker.__name__, str(socket)],
        cwd=Path(worker.__file__).parents[3],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        stdin=subprocess.DEVNULL,
        pass_fds=[socket],
    )
