"""The choices by which likelihoods are estimated. `tuning` makes them on held-out rows."""

from typing import NamedTuple


class Hyperparameters(NamedTuple):
    """One way to estimate. The defaults suit a log that is too short to choose on."""

    modes: int = 1
    """Modes to a class, on average. A class with more rows gets more."""
    focus: tuple[int, ...] = ()
    """The sensors that count most when rows are sorted into modes; if none, all count alike."""
    bins: int = 16
    spread: float = 0.015
    """How far a count is shared with nearby bins at least, as a part of all the bins."""
    widening: float = 1.0
    """How much further, in proportion to its mode's own width."""
    pooling: float = 1.0
    """How many rows' worth of its class's readings each mode is given besides its own."""
