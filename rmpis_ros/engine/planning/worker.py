"""The solver process: runs the jobs that come down a socket, until the socket closes.

The first message is the model's `Confusion`. It is large, so each job refers to it and carries
only its `emphasis`. A newer message cuts the running job short, and so does the parent's death.
"""

import contextlib
import io
import os
import pickle
import sys
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any

from rmpis_ros.engine.planning.jobs import Job
from rmpis_ros.selection.problem import Confusion

_NICENESS = 5  # on a busy computer, readings come before solving


def pack(number: int, job: Job) -> bytes:
    """A numbered job as `serve` expects it."""

    class Packer(pickle.Pickler):
        def persistent_id(self, obj: object) -> tuple[object] | None:
            return (job.problem.confusion.emphasis,) if obj is job.problem.confusion else None

    packed = io.BytesIO()
    Packer(packed).dump((number, job))
    return packed.getvalue()


def serve(parent: Connection) -> None:
    """Answer each job with its number and its `Answer`."""
    confusion: Confusion = parent.recv()

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, pid: Any) -> Confusion:
            return confusion if pid[0] is None else replace(confusion, emphasis=pid[0])

    while True:
        number, job = Unpacker(io.BytesIO(parent.recv_bytes())).load()
        if not parent.poll():
            answer = job.run(timed=True, interrupted=parent.poll)
            parent.send((number, answer))


if __name__ == "__main__":
    os.nice(_NICENESS)
    with contextlib.suppress(EOFError, OSError):
        serve(Connection(int(sys.argv[1])))
