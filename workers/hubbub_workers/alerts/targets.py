"""What a watch may send to, and how a target is shown."""

import hashlib
import re
import socket
import sys
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

import requests

from hubbub_schemas.errors import InputError
from hubbub_workers.alerts.connections import is_public, silence_libraries

if TYPE_CHECKING:
    from apprise import NotifyBase

NOT_PUBLIC = "its address is not public, and the server runs without --allow-private-targets"
_SCHEME = re.compile(r"([A-Za-z0-9]{1,32})://")
# Slack's and Discord's webhooks take only their own JSON, so they go through Apprise.
_CHAT_WEBHOOK = re.compile(r"https://(hooks\.slack\.com/services|discord(app)?\.com/api/webhooks)/", re.I)
# Apprise's options that name a file on the server, or an address to fetch one from.
_FILE_OPTION = re.compile(r"template|pgp.*|.*wkd|.*file|attach")
_FILE_SCHEMES = ("vapid",)


def is_webhook(url: str) -> bool:
    return url.lower().startswith(("http://", "https://")) and not _CHAT_WEBHOOK.match(url)


def digest_of(url: str) -> str:
    return hashlib.sha256(url.encode()).hexdigest()[:32]


def masked(url: str) -> str:
    """The URL without its secrets, ending in a short hash. An Apprise URL's host may be a secret."""
    scheme = url.partition("://")[0].lower()
    host = f"{urlsplit(url).hostname}/" if scheme in ("http", "https") else ""
    return f"{scheme}://{host}…{digest_of(url)[:4]}"


def check_target(url: str, *, is_trusted: bool = False, allow_private: bool = False) -> None:
    """Raises an InputError that does not quote the URL. It may wait for a name to be looked up."""
    if not _SCHEME.match(url) or not url.isprintable():
        raise InputError("write a URL, such as https://example.org/hook or ntfys://ntfy.sh/topic")
    if "…" in url:
        raise InputError("this is a target as it is shown, without its secrets; give the whole URL")
    host = (
        _webhook_host(url) if is_webhook(url) else _service_host(apprise_service(url, is_trusted=is_trusted))
    )
    if is_trusted or allow_private or not host:
        return
    try:
        found = socket.getaddrinfo(host.strip("[]"), None, type=socket.SOCK_STREAM)
    except (OSError, ValueError):
        # In an Apprise URL, a token or topic may stand in the host's place. Sending checks again.
        if is_webhook(url):
            raise InputError("its host name was not found; check the spelling") from None
        return
    if not all(is_public(str(address[0])) for *_, address in found):
        raise InputError(NOT_PUBLIC)


def apprise_service(url: str, *, is_trusted: bool) -> "NotifyBase":
    # Imported late: loading its services takes most of a second, and most servers never need them.
    from apprise import Apprise, AppriseAsset
    from apprise.plugins import N_MGR, url_to_dict

    silence_libraries()
    unknown = InputError("Apprise cannot use this URL; its documentation gives the form for each service")
    try:
        parts = url_to_dict(url)  # type: ignore[no-untyped-call]
    except Exception:  # Each service parses its own URLs, and its error may quote them.
        parts = None
    if not parts:
        raise unknown
    if not is_trusted:
        if parts["schema"] in _FILE_SCHEMES or not _uses_http_or_mail(N_MGR[parts["schema"]]):
            raise InputError(
                f"{parts['schema']}:// acts on the server itself, or its connections cannot be checked; "
                "only --notify may name it"
            )
        if any(_FILE_OPTION.fullmatch(name.lower()) for name in parts.get("qsd", ())):
            raise InputError("an option of it would read a file on the server; only --notify may have it")
    asset = AppriseAsset(app_id="Hubbub", app_desc="Hubbub", image_url_mask="", image_url_logo="")
    if (service := Apprise.instantiate(parts, asset=asset)) is None:
        raise unknown
    return service


def _uses_http_or_mail(kind: type) -> bool:
    """Other services write to the desktop or the system's log, or connect from unguarded threads."""
    modules = [sys.modules[each.__module__] for each in kind.__mro__]
    return kind.__name__ == "NotifyEmail" or any(hasattr(module, "requests") for module in modules)


def _webhook_host(url: str) -> str:
    try:
        urlsplit(url)  # `masked` needs this to succeed, and it fails for some URLs that requests takes.
        return urlsplit(requests.Request("POST", url).prepare().url or "").hostname or ""
    except (ValueError, requests.RequestException):
        raise InputError("it is not a valid web address; check its host and port") from None


def _service_host(service: "NotifyBase") -> str:
    """The host that the URL names. Empty for a service with a fixed host, such as Slack."""
    has_host = "host" in service.template_tokens and getattr(service, "mode", None) != "cloud"
    return str(getattr(service, "smtp_host", "") or (has_host and service.host) or "")
