"""Tells when two links lead to one page, from their addresses alone."""

import re
from functools import lru_cache

from hubbub_schemas.posts import Link

KEY_PREFIX = "//"  # No key from the lexer starts with this.

_ADDRESS = re.compile(r"(https?://)([^/?#]*)([^?#]*)\??([^#]*)(#.*)?", re.DOTALL)
_TRACKING = re.compile(
    r"(?:(?:utm|at|mc|ns|mtm|pk|hsa|wt)[_.][^=]*|(?:fb|g|d|ms|y|tw|tt)clid|[gw]braid|igsh(?:id)?|mibextid|si|"
    r"_ga|_gl|_hs\w+|mkt_tok|ref|ref_(?:src|url)|referr?er|cmp|cmpid|[ino]cid|smid|smtyp|xtor|ito|taid|"
    r"guccounter|share|feature|unlocked_article_code)(?:=.*)?",
    re.IGNORECASE | re.DOTALL,
)
_VARIANT_OF_HOST = re.compile(r"^(?:www|m|mobile|amp)\.(?=.*\.)|:(?:80|443)$")
# These give a page a new address for each post, or for each account that shares it.
_SHORTENERS = {"t.co", "bit.ly", "buff.ly", "dlvr.it", "ift.tt", "lnkd.in", "ow.ly", "share.google"}
# Bluesky's apps attach an animation as a card, and many people answer with the same one.
_PICTURE = re.compile(r"\.(?:gif|jpe?g|png|webp|mp4)$", re.IGNORECASE)
_UNPRINTABLE = re.compile(r"[\s\x00-\x1f]")


def without_tracking(url: str) -> str:
    scheme, host, path, parameters, fragment = _parts(url)
    return f"{scheme}{host}{path}{'?' * bool(parameters)}{'&'.join(parameters)}{fragment}"


def is_picture(link: Link) -> bool:
    return bool(_PICTURE.search(_parts(link.url)[2]))


def key_of_link(link: Link) -> str:
    """What all links to its page share. It is empty for a picture, and for a short link with no card."""
    _, host, path, parameters, fragment = _parts(link.url)
    host = _VARIANT_OF_HOST.sub("", host.lower())
    if not host or is_picture(link):
        return ""
    if host in _SHORTENERS:
        return KEY_PREFIX + _UNPRINTABLE.sub("-", link.title.casefold()) if link.title else ""
    page = f"{host}{path.rstrip('/')}{'?' * bool(parameters)}{'&'.join(sorted(parameters))}{fragment}"
    return KEY_PREFIX + _UNPRINTABLE.sub("-", page)


@lru_cache(maxsize=4_096)
def _parts(url: str) -> tuple[str, str, str, tuple[str, ...], str]:
    if not (address := _ADDRESS.fullmatch(url)):
        return "", "", url, (), ""
    scheme, host, path, query, fragment = address.groups("")
    parameters = tuple(each for each in query.split("&") if each and not _TRACKING.fullmatch(each))
    # Only in an application's route does the fragment tell one page from another.
    return scheme, host, path, parameters, fragment if fragment.startswith(("#/", "#!")) else ""
