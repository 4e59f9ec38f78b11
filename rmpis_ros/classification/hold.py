"""Keeping a label until a change has become worth what it costs."""


class Hold:
    """The regret of a label that is no longer the best:

        regret = the integral of  E[penalty | this label] - E[penalty | the best]

    over the time since it was last the best. A belief stands until the next, so readings that
    come at one instant count as one, in whatever order.
    """

    __slots__ = ("_excess", "_regret", "_since", "label")

    def __init__(self, label: int) -> None:
        self.label = label
        self._regret = self._since = 0.0
        self._excess: float | None = None  # None while it is the best

    def regret(self, now: float) -> float:
        """In penalty times seconds."""
        if self._excess is None:
            return self._regret if now == self._since else 0.0
        return self._regret + self._excess * (now - self._since)

    def note(self, now: float, excess: float | None) -> None:
        """From now on the label costs this much more than the best; None if it is the best."""
        self._regret, self._since, self._excess = self.regret(now), now, excess
