"""Checks what a caller gives `scan_graph`, and turns it into a problem."""

from collections.abc import Container, Mapping
from dataclasses import replace

import numpy as np

from hubbub.graphs.checks import one_of, positive, whole_number
from hubbub.graphs.graph import Graph, GraphLike
from hubbub.graphs.scan.problem import Problem
from hubbub.graphs.scan.statistics import SCAN_STATISTICS, Readings, Statistic
from hubbub.graphs.steiner.nodes import NodeValues, in_node_order, require, with_nodes
from hubbub_schemas.errors import InputError

DEFAULT_ALPHA_MAX = 0.15
# Pruning under a limit takes time and memory in proportion to it.
MAX_SIZE_LIMIT = 2000
_MIN_P = 1e-300


def default_statistic(columns: Container[str]) -> str:
    if "p" not in columns and "count" not in columns:
        raise InputError("A scan needs each node's p-value, or its count and baseline; give either.")
    return "berk-jones" if "p" in columns else "poisson"


def problem_of(
    graph: GraphLike,
    columns: Mapping[str, NodeValues],
    name: str,
    alpha: float | None,
    alpha_max: float | None,
    max_size: int | None,
) -> Problem:
    statistic = _statistic(name, columns)
    level = _level(name, statistic, alpha, alpha_max)
    network = with_nodes(Graph.of(graph, signed=True), columns[statistic.columns[0]])
    if max_size is not None and MAX_SIZE_LIMIT < whole_number("max_size", max_size, 1) < len(network.nodes):
        raise InputError(f"max_size is {max_size}; give 1 to {MAX_SIZE_LIMIT:,}, or leave it out.")
    readings = _p_values(network, columns) if "p" in columns else _counts(network, columns, statistic)
    costless = replace(network, weights=np.zeros(len(network.weights)))
    return Problem(costless, readings, statistic, level, statistic.has_level and alpha is None, max_size)


def _statistic(name: str, columns: Mapping[str, NodeValues]) -> Statistic:
    one_of("statistic", name, *SCAN_STATISTICS)
    statistic = SCAN_STATISTICS[name]
    if not {*statistic.columns} <= columns.keys() <= {*statistic.columns, *statistic.optional_columns}:
        raise InputError(
            f"The {name} statistic takes each node's {' and '.join(statistic.columns)}, but was given "
            f"{' and '.join(columns) or 'no values'}. Change the values or the statistic."
        )
    return statistic


def _level(name: str, statistic: Statistic, alpha: float | None, alpha_max: float | None) -> float:
    given = [level for level in (alpha, alpha_max) if level is not None]
    if not statistic.has_level:
        if given:
            raise InputError(f"The {name} statistic has no significance level; leave alpha out.")
        return 1.0
    if len(given) > 1:
        raise InputError("Give alpha for one significance level or alpha_max for all up to it, not both.")
    return positive("The significance level", given[0], below=1) if given else DEFAULT_ALPHA_MAX


def _p_values(graph: Graph, columns: Mapping[str, NodeValues]) -> Readings:
    p = in_node_order(graph, columns["p"], "p-value")
    require(graph, p, (p >= 0) & (p <= 1), "p-value", "a number from 0 to 1")
    return Readings(np.maximum(p, _MIN_P), np.zeros(len(p)), np.zeros(len(p)))


def _counts(graph: Graph, columns: Mapping[str, NodeValues], statistic: Statistic) -> Readings:
    counts = in_node_order(graph, columns["count"], "count")
    baselines = np.zeros(len(counts))
    if "baseline" in columns:
        baselines = in_node_order(graph, columns["baseline"], "baseline")
    if "sigma" in statistic.optional_columns:
        require(graph, baselines, baselines > 0, "baseline", "a number above 0")
    elif "baseline" in statistic.columns:
        require(graph, counts, counts >= 0, "count", "zero or more")
        possible = (baselines > 0) | ((baselines == 0) & (counts == 0))
        require(graph, baselines, possible, "baseline", "a number above 0, or its score would be infinite")
    if "sigma" not in columns:
        return Readings(counts, baselines, np.sqrt(np.abs(baselines)))
    sigmas = in_node_order(graph, columns["sigma"], "sigma")
    require(graph, sigmas, sigmas > 0, "sigma", "a number above 0")
    return Readings(counts, baselines, sigmas)
