"""The entity graph as text that `hubbub graph`, networkx and spreadsheets all read the same way."""

import re
from collections.abc import Sequence

# To some reader, each of these is a separator, a quote or the start of a comment.
_UNSAFE = re.compile(r"""[\s\x00-\x1f\x7f-\x9f#,;|"']+""")
_FORMULA_OR_COMMENT = ("=", "+", "-", "%")


def edge_list(edges: Sequence[tuple[str, str, float]]) -> str:
    plain = _plain_names({name for source, target, _ in edges for name in (source, target)})
    return "".join(f"{plain[source]}\t{plain[target]}\t{weight!r}\n" for source, target, weight in edges)


def _plain_names(names: set[str]) -> dict[str, str]:
    """A safe name stays as it is. A changed one gets a number if it would equal another."""
    plain, taken = {}, set(names)
    for name in sorted(names):
        stem = candidate = _plain(name)
        number = 1
        while candidate != name and candidate in taken:
            number += 1
            candidate = f"{stem}_{number}"
        plain[name] = candidate
        taken.add(candidate)
    return plain


def _plain(name: str) -> str:
    plain = _UNSAFE.sub("_", name.removeprefix("#")) or "_"
    is_formula = plain.startswith(_FORMULA_OR_COMMENT) or (plain[0] == "@" and not plain[1:].isidentifier())
    return f"_{plain}" if is_formula else plain
