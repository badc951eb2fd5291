"""Joins ES modules into one script, for a page that can load nothing.

It knows only `import { a, b } from "./x.js";` and `export` before a declaration. ESLint refuses the rest.
"""

import json
import posixpath
import re
from pathlib import Path

STATIC = Path(__file__).parent / "static"
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "([^"]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:async function|function|class|const) (\w+))", re.MULTILINE)


def read(name: str) -> str:
    return (STATIC / name).read_text(encoding="utf-8")


def bundle(entry: str) -> str:
    """Each module keeps a scope of its own, and comes after those that it imports."""
    scripts: dict[str, str] = {}

    def add(name: str) -> None:
        def link(statement: re.Match[str]) -> str:
            imported = posixpath.normpath(posixpath.join(posixpath.dirname(name), statement[2]))
            if imported not in scripts:
                add(imported)
            return f"const {statement[1]} = modules[{json.dumps(imported)}];"

        source = _IMPORT.sub(link, read(name))
        body, exports = _EXPORT.sub("", source), ", ".join(_EXPORT.findall(source))
        scripts[name] = f"modules[{json.dumps(name)}] = (() => {{\n{body}return {{ {exports} }};\n}})();"

    add(entry)
    return "\n".join(["const modules = {};", *scripts.values()])
