"""Ctrl-C and SIGTERM as a request to stop, however often and whenever they come."""

import signal

_STOPPING = (signal.SIGINT, signal.SIGTERM)
_received: list[int] = []


def catch() -> None:
    """From now on, only note these signals."""
    for number in _STOPPING:
        signal.signal(number, lambda received, _frame: _received.append(received))


def stop_requested() -> bool:
    """Whether one has come."""
    return bool(_received)


def ignore() -> None:
    """Ignore them. An exiting Python drops its handlers, and a late signal would kill it."""
    for number in _STOPPING:
        signal.signal(number, signal.SIG_IGN)
