"""Exact maximum flows and minimum cuts.

>>> maximum_flow(([0, 0, 1], [1, 2, 2], [8, 2, 5]), 0, 2).value
7
"""

from ._closure import closure, slope
from ._cuts import bottlenecks, cut_tree, feasible, global_cut, pair_values
from ._errors import Error, InputError, SolverError
from ._grid import Grid, grid_cut
from ._incremental import Incremental
from ._native import __version__
from ._networkx import flow_func
from ._parametric import densest_subgraph, parametric_cut, total_variation
from ._result import Result
from ._solve import maximum_flow

__all__ = [
    "Error",
    "Grid",
    "Incremental",
    "InputError",
    "Result",
    "SolverError",
    "__version__",
    "bottlenecks",
    "closure",
    "cut_tree",
    "densest_subgraph",
    "feasible",
    "flow_func",
    "global_cut",
    "grid_cut",
    "maximum_flow",
    "pair_values",
    "parametric_cut",
    "slope",
    "total_variation",
]
