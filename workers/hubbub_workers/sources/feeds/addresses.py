"""The addresses of feeds: which a list names, and how they are shown."""

import html
import re
from pathlib import Path

from hubbub.formats.feeds import XML_PROLOG, document_text
from hubbub_schemas.errors import InputError

MAX_FEEDS = 2_000
_WEB_ADDRESS = re.compile(r"https?://", re.IGNORECASE)
_SECRETS = re.compile(
    r"(?<=://)[^/?#]*@|(?<=[?&])([\w-]*(?:token|key|secret|auth|pass|sig)[\w-]*=)[^&#]*", re.IGNORECASE
)
_OPML_START = re.compile(rf"\ufeff?{XML_PROLOG}<opml[\s>]", re.DOTALL)
# Only one attribute is wanted, so a pattern is enough. Unlike a parser, it expands no entities.
_LISTED = re.compile(
    r"""<!--.*?(?:-->|\Z)|\sxmlUrl\s*=\s*(?:"([^"<]*)"|'([^'<]*)')""", re.IGNORECASE | re.DOTALL
)
_REFERENCE = re.compile(r"&(?:amp|lt|gt|quot|apos|#\d{1,7}|#x[0-9a-fA-F]{1,6});")
_HEAD_BYTES = 4_096


def is_web_address(name: str) -> bool:
    return bool(_WEB_ADDRESS.match(name))


def without_secrets(address: str) -> str:
    """For the status, metrics and log. A private feed's address may hold a password or a token."""
    return _SECRETS.sub(lambda found: f"{found[1]}..." if found[1] else "", address)


def looks_like_list(head: bytes) -> bool:
    return bool(_OPML_START.match(document_text(head[:_HEAD_BYTES])))


def listed_feeds(data: bytes, origin: str) -> list[str]:
    """The addresses in an OPML list. Only a list that is a file may name files, from its own folder."""
    addresses: dict[str, None] = {}
    for double, single in _LISTED.findall(document_text(data)):
        address = _REFERENCE.sub(lambda found: html.unescape(found[0]), double or single).strip()
        address = re.sub(r"^feed:(?=http)", "", address).replace("feed://", "http://", 1)
        if is_web_address(address):
            addresses[address] = None
        elif address and not is_web_address(origin):
            addresses[str(Path(origin).parent / address.removeprefix("file://"))] = None
    if not addresses:
        raise InputError("the list names no feeds; each needs an <outline> with an xmlUrl")
    if len(addresses) > MAX_FEEDS:
        raise InputError(f"the list names more than the limit of {MAX_FEEDS:,} feeds; split it")
    return list(addresses)
