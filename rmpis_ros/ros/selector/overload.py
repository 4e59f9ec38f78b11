"""Keeping statuses, timers and services alive when messages come faster than they can be read.

The events executor queues an event for every message, without bound, and serves them in order.
In a flood, an ERROR status would wait behind that queue for ever longer. So while the node is
behind, its subscriptions are hidden from the executor and read here in turn. What cannot be
read in time is then overwritten in DDS's own bounded history, and the newest messages survive.
"""

import time
from collections.abc import Sequence
from typing import Any

_BEHIND = 0.2  # seconds without a tick
_SLICE = 0.002  # seconds of reading before the executor gets its turn
_IN_A_ROW = 16  # messages from one topic


class Overload:
    """The node must leave `hidden` out of its `subscriptions`, which is what executors read."""

    def __init__(self, node: Any, urgent: Sequence[Any], others: Sequence[Any]) -> None:
        self._node = node
        self._urgent, self._others = urgent, others
        self._next = self._quiet = 0
        self._behind_at = time.monotonic() + _BEHIND
        self.hidden: frozenset[Any] = frozenset()

    def on_tick(self) -> None:
        """Note that the executor is keeping up."""
        self._behind_at = time.monotonic() + _BEHIND

    def on_message(self) -> None:
        """Take the subscriptions over if ticks no longer get through."""
        if not self.hidden and time.monotonic() > self._behind_at:
            self._quiet = 0
            self._hide(frozenset([*self._urgent, *self._others]))
            self._node.executor.create_task(self._read_in_turn)

    def close(self) -> None:
        """Stop reading, as the subscriptions are about to be destroyed."""
        self.hidden = frozenset()

    def _hide(self, subscriptions: frozenset[Any]) -> None:
        self.hidden = subscriptions
        self._node.executor.wake()

    def _read_in_turn(self) -> None:
        if not self.hidden:
            return
        try:
            self._read_slice()
        finally:
            if self._quiet >= len(self._others):
                self.on_tick()
                self._hide(frozenset())
            else:
                self._node.executor.create_task(self._read_in_turn)

    def _read_slice(self) -> None:
        for subscription in self._urgent:
            if _read(subscription):
                self._quiet = 0
        end = time.monotonic() + _SLICE
        while self._quiet < len(self._others) and time.monotonic() < end:
            self._next = (self._next + 1) % len(self._others)
            self._quiet = 0 if _read(self._others[self._next]) else self._quiet + 1


def _read(subscription: Any) -> bool:
    """Deliver a few waiting messages, as an executor would. Say whether more may wait."""
    handle, kind, raw = subscription.handle, subscription.msg_type, subscription.raw
    with handle:
        for _ in range(_IN_A_ROW):
            taken = handle.take_message(kind, raw)
            if taken is None:
                return False
            subscription.callback(taken[0])
    return True
