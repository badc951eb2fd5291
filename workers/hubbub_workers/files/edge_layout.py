"""Works out from its first lines how an edge list is laid out."""

import re
from itertools import permutations
from typing import NamedTuple

from hubbub.formats.columns import column_key
from hubbub_workers.files.delimited import MAX_TITLE_ROWS, SPACES, Cells, likeliest_delimiter, split_rows
from hubbub_workers.files.numbers import decimal_mark, is_number

_END_NAMES = re.compile(
    r"u v|i j|src (dst|dest|tgt|trg)|head tail|origin destination"
    r"|(source|from|start)(node|id|name|nodeid)? (target|to|dest|end)(node|id|name|nodeid)?"
    r"|(?P<stem>\w+)[01a] (?P=stem)[12b]"
)
_WEIGHT_NAMES = ("weight", "w", "weights", "delta", "change", "cost", "value", "count", "strength", "score")
_NOT_WEIGHTS = ("", "id", "time", "timestamp", "year")
_NO_VALUE = ("", "nan", "inf", "infinity", "na", "null", "none")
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


def find_layout(sample: list[str]) -> EdgeLayout:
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
    third_cells = [cells[2].strip() for cells in edges if len(cells) > 2]
    ends_in_delimiter = len(third_cells) > 1 and not any(third_cells)
    return layout._replace(weight=None) if ends_in_delimiter else layout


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
    has_weights_below = len(names) > 2 and any(len(other) > 2 and is_number(other[2]) for other in below)
    return has_weights_below or (len(below) > 1 and all(map(_has_numbered_ends, below)))


def _named_layout(layout: EdgeLayout, header: Cells, edges: list[list[str]]) -> EdgeLayout:
    names = [column_key(cell) for cell in header.cells]
    # A data frame's index has a column but no name.
    u, v = _end_columns(names) or ((0, 1) if names[0] or len(names) < 3 else (1, 2))
    others = [at for at in range(len(names)) if at not in (u, v)]
    weight = next((at for name in _WEIGHT_NAMES for at in others if names[at] == name), None)
    after = max(u, v) + 1
    if weight is None and after < len(names) and names[after] not in _NOT_WEIGHTS:
        holds_numbers = any(len(cells) > after and is_number(cells[after]) for cells in edges)
        weight = after if holds_numbers else None
    return layout._replace(header=header.cells, width=len(names), u=u, v=v, weight=weight)
