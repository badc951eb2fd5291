"""Gathers the sections of the detector's parts, and hands them back. Each is named `part.section`.

A section is JSON or a little-endian array. Indexes and lookup tables are not saved, but built again.
"""

from collections.abc import Mapping
from typing import Protocol

from pydantic import BaseModel

from hubbub.stories.checkpoint.migrations import Sections
from hubbub_schemas.controls import Blocklist
from hubbub_schemas.settings import DetectionSettings


class Header(BaseModel):
    """What is needed to make the detector that the other sections fill."""

    rules_version: int
    stream: str
    settings: DetectionSettings
    blocklist: Blocklist


class Part(Protocol):
    def dump(self) -> dict[str, bytes]: ...

    def restore(self, sections: Mapping[str, bytes]) -> None:
        """Fills a new part with what `dump` gave."""


def dump_parts(header: Header, parts: Mapping[str, Part]) -> Sections:
    sections = {"header": header.model_dump_json().encode()}
    for name, part in parts.items():
        sections |= {f"{name}.{section}": content for section, content in part.dump().items()}
    return sections


def read_header(sections: Sections) -> Header:
    return Header.model_validate_json(sections["header"])


def restore_parts(parts: Mapping[str, Part], sections: Sections) -> None:
    for name, part in parts.items():
        own = [section for section in sections if section.startswith(f"{name}.")]
        part.restore({section.removeprefix(f"{name}."): sections[section] for section in own})
