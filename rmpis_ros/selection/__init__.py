"""Choosing sensors: the objective, the worst attack, the solvers and their guarantees."""
