"""Works out from its first lines how an edge list is laid out."""

import re
from itertools import permutations
from typing import NamedTuple

from hubbub.formats.decoding import Warn
from hubbub.formats.layouts.names import column_key
from hubbub_workers.files.delimited import MAX_TITLE_ROWS, SPACES, Cells, likeliest_delimiter, split_rows
from hubbub_workers.files.numbers import decimal_mark, is_number

_END_NAMES = re.compile(
    r"u v|i j|src (dst|dest|tgt|trg)|head tail|origin destination"
    r"|(source|from|start)(node|id|name|nodeid)? (target|to|dest|end)(node|id|name|nodeid)?"
    r"|(?P<stem>\w+)[01a] (?P=stem)[12b]"
)
_WEIGHT_NAMES = ("weight", "w", "weights", "delta", "change", "cost", "value", "count", "strength", "score")
# Under these names, numbers are never nodes.
_SURELY_WEIGHTS = re.compile(
    r"\w*weights?|count|cost|strength|freq(uency)?|gewicht|poids|peso|cooccurrences?"
)
_NOT_WEIGHTS = ("", "id", "index", "edgeid", "time", "timestamp", "year")
_NO_VALUE = ("", "nan", "inf", "infinity", "na", "null", "none")
_FRACTION = re.compile(r"-?\d*[.,]\d*[1-9]\d*")
_LACKS_NODE = "each edge lacks a node; write u v, or u v weight"
_MAX_COLUMNS = 30
_COMMENT = re.compile(r"\s*([#%]+(\s|$)|##|%%|//\s|sep=.$)")
_TRAILING_COMMENT = re.compile(r"\s#\s(?=[^\t]*$).*?[^\W\d].*")
_ATTRIBUTES = re.compile(r"(?<=[\s,;])\{(?:'.*)?\}\s*$")
_WEIGHT_ATTRIBUTE = re.compile(r"'weight': (?:np\.\w+\()?([^,)}]*)")
_MAX_LENGTH_WITH_COMMENTS = 2000
_SPACED_WITH_DECIMAL_COMMA = re.compile(r"[^\s,;]+ +[^\s,;]+ +-?\d+(,\d+)?\s*")


class EdgeLayout(NamedTuple):
    """`skip` counts the lines above the first edge; `u`, `v` and `weight` are positions among the cells."""

    delimiter: str
    decimal_mark: str | None
    has_numbered_nodes: bool
    skip: int = 0
    header: list[str] | None = None
    width: int = 3
    u: int = 0
    v: int = 1
    weight: int | None = 2


def without_comments(line: str, has_numbered_nodes: bool) -> str:
    """Drops comments, and turns networkx's `{'weight': 2}` into a plain weight.

    `#rain` is a node and `# rain` a comment, except that among numbered nodes any `#` starts one.
    """
    if "#" in line or line[0] in "%/s":
        if _COMMENT.match(line) or (has_numbered_nodes and line[0] in "#%"):
            return ""
        line = _TRAILING_COMMENT.sub("", line) if len(line) < _MAX_LENGTH_WITH_COMMENTS else line
    if "}" in line and len(line) < _MAX_LENGTH_WITH_COMMENTS and (attributes := _ATTRIBUTES.search(line)):
        weight = _WEIGHT_ATTRIBUTE.search(attributes[0])
        return line[: attributes.start()] + (weight[1] if weight else "1")
    return line


def find_layout(sample: list[str], warn: Warn) -> EdgeLayout:
    """Raises a ValueError if the rows have only one column of nodes."""
    lines = [line and without_comments(line, has_numbered_nodes=False) for line in sample]
    delimiter = _delimiter_of(lines)
    rows = list(split_rows(lines, delimiter))
    header = _header_among(rows, delimiter)
    skip = header.line if header else _title_lines(rows, sample, delimiter)
    edges = [row.cells for row in rows if row.cells and row.line > skip]
    unmarked = [cells for cells in edges if not cells[0].startswith(("#", "%"))]
    layout = EdgeLayout(
        delimiter,
        decimal_mark((cell for cells in edges for cell in cells[2:] + cells[:1]), delimiter),
        has_numbered_nodes=len(unmarked) > len(edges) / 2 and all(map(_has_numbered_ends, unmarked)),
        skip=skip,
    )
    if header:
        return _named_layout(layout, header, edges)
    if (weight := _misplaced_weight(edges, warn)) is not None:
        mark = decimal_mark((cells[weight] for cells in edges), delimiter)
        return layout._replace(u=1 - weight, v=2, weight=weight, decimal_mark=mark, has_numbered_nodes=False)
    third_cells = [cells[2].strip() for cells in edges if len(cells) > 2]
    ends_in_delimiter = len(third_cells) > 1 and not any(third_cells)
    return layout._replace(weight=None) if ends_in_delimiter else layout


def _misplaced_weight(edges: list[list[str]], warn: Warn) -> int | None:
    """Where there is no header: the position of the weights, if the cells show that they are not last."""
    width = len(edges[0]) if edges else 0
    if len(edges) < 2 or width not in (2, 3) or any(len(cells) != width for cells in edges):
        return None
    numeric = [at for at in range(width) if _holds_numbers(edges, at)]
    fractional = [at for at in numeric if _holds_fractions(edges, at)]
    if width == 2:
        if len(fractional) == 1:
            raise ValueError(f"column {fractional[0] + 1} holds weights, so {_LACKS_NODE}")
        if numeric == [1]:
            warn(f"the numbers of column 2 were taken for nodes. If they are weights, {_LACKS_NODE}")
        return None
    ends_with_names = not any(is_number(cells[2]) or column_key(cells[2]) in _NO_VALUE for cells in edges)
    found = fractional or (numeric if ends_with_names else [])
    if len(found) != 1 or found == [2]:
        return None
    warn(f"column {found[0] + 1} was taken for the weights. A header such as source,target,weight settles it")
    return found[0]


def _holds_numbers(rows: list[list[str]], at: int) -> bool:
    cells = [row[at] for row in rows if len(row) > at and row[at].strip()]
    return sum(map(is_number, cells)) > len(cells) / 2


def _holds_fractions(rows: list[list[str]], at: int) -> bool:
    return any(len(row) > at and _FRACTION.fullmatch(row[at].strip()) for row in rows)


def _delimiter_of(lines: list[str]) -> str:
    filled = [line for line in lines if line.strip()]
    if len(filled) > 1 and all(map(_SPACED_WITH_DECIMAL_COMMA.fullmatch, filled[1:])):
        return SPACES
    delimiter = likeliest_delimiter(lines)
    mixes_tabs_and_spaces = delimiter == "\t" and any("\t" not in line for line in filled[1:])
    is_spaced = mixes_tabs_and_spaces and all(len(line.split()) in (2, 3) for line in filled)
    return SPACES if is_spaced else delimiter


def _title_lines(rows: list[Cells], sample: list[str], delimiter: str) -> int:
    """Where there is no header, a title is a first row that is no edge, with an empty row below it."""
    if len(rows) < 2 or sample[rows[0].line].strip(f" {delimiter}"):
        return 0
    filled = [cell for cell in rows[0].cells if cell.strip()]
    is_prose = delimiter == SPACES and len(filled) > 2 and (len(filled) > 3 or not is_number(filled[2]))
    return rows[0].line if len(filled) == 1 or is_prose else 0


def _has_numbered_ends(cells: list[str]) -> bool:
    return all(cell.strip().isdigit() for cell in cells[:2])


def _end_columns(names: list[str]) -> tuple[int, int] | None:
    """The positions of two columns that are named like an edge's ends."""
    pairs = permutations(range(min(len(names), _MAX_COLUMNS)), 2)
    return next(((u, v) for u, v in pairs if _END_NAMES.fullmatch(f"{names[u]} {names[v]}")), None)


def _header_among(rows: list[Cells], delimiter: str) -> Cells | None:
    """The last row above the edges, if it reads as a header. Any before it are a title."""
    header = None
    for position, row in enumerate(rows[:MAX_TITLE_ROWS]):
        filled = [cell for cell in row.cells if cell.strip()]
        below = [other.cells for other in rows[position + 1 :] if other.cells != row.cells]
        names = [column_key(cell) for cell in row.cells]
        is_prose = delimiter == SPACES and bool(below) and len(filled) > max(map(len, below))
        if len(filled) < 2 or is_prose:
            continue
        if any(map(is_number, filled)) or not _is_header(row.cells, names, below):
            break
        header = row
        if _end_columns(names) or set(names) & set(_WEIGHT_NAMES):
            break
    return header


def _is_header(cells: list[str], names: list[str], below: list[list[str]]) -> bool:
    is_over_an_index = not names[0] and len(names) > 2 and all(other[0].isdigit() for other in below if other)
    if is_over_an_index or set(names[2:]) & set(_WEIGHT_NAMES):
        return True
    if any(
        name in _WEIGHT_NAMES or _SURELY_WEIGHTS.fullmatch(name)
        for name in _numeric_column_names(names, below)
    ):
        return True
    if any(cell.strip() in cells[:2] for other in below for cell in other[:2] if cell.strip()):
        return False
    if ends := _END_NAMES.fullmatch(" ".join(names[:2])):
        # `n1 n2` is an edge if other nodes are named that way too.
        stem, nodes = ends["stem"], (column_key(cell) for other in below for cell in other[:2])
        return not stem or (bool(below) and not any(node.startswith(stem) for node in nodes))
    if len(names) > 2 and _end_columns(names):
        return True
    if len(names) > 2 and names[2] in _NO_VALUE:
        return False
    has_weights_below = len(names) > 2 and (
        any(len(other) > 2 and is_number(other[2]) for other in below)
        or bool(_numeric_column_names(names, below))
    )
    return has_weights_below or (len(below) > 1 and all(map(_has_numbered_ends, below)))


def _numeric_column_names(names: list[str], below: list[list[str]]) -> list[str]:
    return [name for at, name in enumerate(names[:_MAX_COLUMNS]) if _holds_numbers(below, at)]


def _named_layout(layout: EdgeLayout, header: Cells, edges: list[list[str]]) -> EdgeLayout:
    names = [column_key(cell) for cell in header.cells]
    u, v = _end_columns(names) or _unnamed_ends(header, names, edges)
    others = [at for at in range(len(names)) if at not in (u, v)]
    weight = next((at for name in _WEIGHT_NAMES for at in others if names[at] == name), None)
    after = max(u, v) + 1
    if weight is None and after < len(names) and names[after] not in _NOT_WEIGHTS:
        holds_numbers = any(len(cells) > after and is_number(cells[after]) for cells in edges)
        weight = after if holds_numbers else None
    if weight is None:
        weight = next((at for at in others if _is_weight(names, edges, at)), None)
    if weight == 1:
        layout = layout._replace(
            decimal_mark=decimal_mark((cell for row in edges for cell in row), layout.delimiter)
        )
    return layout._replace(header=header.cells, width=len(names), u=u, v=v, weight=weight)


def _unnamed_ends(header: Cells, names: list[str], edges: list[list[str]]) -> tuple[int, int]:
    """The first two columns that are neither weights nor a data frame's index, which has no name."""
    is_indexed = len(names) > 2 and (
        not names[0] or (names[0] in _NOT_WEIGHTS and _is_numbers_before_names(edges, 0))
    )
    columns = range(is_indexed, min(len(names), _MAX_COLUMNS))
    weights = [at for at in columns if _is_weight(names, edges, at)]
    ends = [at for at in columns if at not in weights]
    if len(ends) < 2:
        raise ValueError(f"{header.cells[weights[0]].strip()!r} holds weights, so {_LACKS_NODE}")
    return ends[0], ends[1]


def _is_weight(names: list[str], edges: list[list[str]], at: int) -> bool:
    name = names[at]
    if name in _NOT_WEIGHTS or not _holds_numbers(edges, at):
        return False
    if _SURELY_WEIGHTS.fullmatch(name) or (name in _WEIGHT_NAMES and (name != "w" or len(names) > 2)):
        return True
    if _holds_fractions(edges, at):
        return sum(_holds_fractions(edges, other) for other in range(min(len(names), _MAX_COLUMNS))) == 1
    return len(names) == 3 and at == 0 and not name.endswith("id") and _is_numbers_before_names(edges, at)


def _is_numbers_before_names(edges: list[list[str]], at: int) -> bool:
    """Whether a column of numbers stands before two of names."""
    return [_holds_numbers(edges, at + step) for step in range(3)] == [True, False, False]
