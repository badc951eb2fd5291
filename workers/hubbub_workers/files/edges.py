"""Edge lists: `u v [weight]` on each line, with or without a header."""

import logging
import re
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hubbub.graphs import Graph
from hubbub_schemas.errors import InputError
from hubbub_workers.files.delimited import node_name, split_rows
from hubbub_workers.files.documents import open_document
from hubbub_workers.files.edge_layout import EdgeLayout, find_layout, without_comments
from hubbub_workers.files.numbers import parse_number

_logger = logging.getLogger(__name__)
_WORD_OF_PROSE = re.compile(r"[^\W\d]")


class EdgeRow(NamedTuple):
    u: str
    v: str
    weight: float
    line: int


def read_edges(path: Path | str, *, signed: bool = False, encoding: str | None = None) -> Iterator[EdgeRow]:
    """The edges in file order. Without a weight column each weighs 1; only `signed` admits negatives."""
    document = open_document(path, encoding)
    try:
        layout = find_layout(
            document.sample(), lambda warning: _logger.warning("%s: %s.", document.name, warning)
        )
    except ValueError as error:
        raise InputError(f"{document.name}: {error}.") from None
    lines = (
        line and without_comments(line, layout.has_numbered_nodes) for line in document.lines(layout.skip)
    )
    is_empty = True
    for line, cells, problem in split_rows(lines, layout.delimiter, layout.skip + 1):
        if cells == layout.header:
            continue
        try:
            if problem:
                raise ValueError(problem)
            yield _edge(cells, line, layout, signed)
            is_empty = False
        except ValueError as error:
            if not _is_comment(cells):
                raise InputError(f"{document.name}, line {line}: {error}.") from None
    if is_empty:
        raise InputError(f"{document.name} holds no edges. Write one a line: u v, or u v weight.")


def read_graph(path: Path | str, *, signed: bool = False, encoding: str | None = None) -> Graph:
    """Repeated edges add up, in either direction. Nodes are strings, in order of first appearance."""
    index: dict[str, int] = {}
    ends, weights = array("q"), array("d")
    for u, v, weight, _ in read_edges(path, signed=signed, encoding=encoding):
        ends.append(index.setdefault(u, len(index)))
        ends.append(index.setdefault(v, len(index)))
        weights.append(weight)
    pairs = np.array(ends)
    return Graph.of_indices(list(index), pairs[0::2], pairs[1::2], weights)


def _edge(cells: list[str], line: int, layout: EdgeLayout, signed: bool) -> EdgeRow:
    count = len(cells)
    if count > layout.width and any(map(str.strip, cells[layout.width :])):
        raise ValueError(
            f"{count} cells, but an edge is u v, or u v weight; "
            "quote names that hold the separator, or name further columns in a header"
        )
    u = node_name(cells[layout.u]) if layout.u < count else ""
    v = node_name(cells[layout.v]) if layout.v < count else ""
    if not u or not v:
        raise ValueError("a node is missing; write u v, or u v weight")
    if layout.weight is None or (layout.weight >= count and not layout.header):
        return EdgeRow(u, v, 1.0, line)
    try:
        weight = parse_number(cells[layout.weight] if layout.weight < count else "", layout.decimal_mark)
    except ValueError as error:
        raise ValueError(f"the weight {error}") from None
    if weight < 0 and not signed:
        raise ValueError(f"the weight is {weight:g}, and this command takes none below zero; drop that edge")
    return EdgeRow(u, v, weight, line)


def _is_comment(cells: list[str]) -> bool:
    """Whether a row that is no edge is a `#remark`, as opposed to two hashtags with a bad weight."""
    if not cells or not cells[0].startswith(("#", "%")):
        return False
    return len(cells) not in (2, 3) or (
        not cells[1].startswith("#") and bool(_WORD_OF_PROSE.match(cells[-1]))
    )
