"""Makes one attempt at sending a notice to a target, as a signed webhook or through Apprise."""

import smtplib
import socket
import ssl
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple
from urllib.parse import urlencode

import orjson
import requests
from standardwebhooks.webhooks import Webhook

from hubbub_schemas.alerts import DeliverySettings
from hubbub_schemas.errors import InputError
from hubbub_workers.alerts.connections import Attempt, run_attempt
from hubbub_workers.alerts.notices import Notice, Text
from hubbub_workers.alerts.targets import NOT_PUBLIC, apprise_service, is_webhook
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.sources.http import asked_wait

ATTEMPT_SECONDS = 15.0
_TEMPORARY_STATUSES = (408, 409, 425, 429)
_CAUSES = {
    socket.gaierror: "its host name was not found",
    ssl.SSLCertVerificationError: "its TLS certificate is not valid",
    ssl.SSLError: "the TLS connection failed",
    ConnectionRefusedError: "the connection was refused",
    TimeoutError: "it did not answer in time",
    ConnectionError: "the connection was cut off",
    OSError: "the connection failed",
}


class Failure(NamedTuple):
    cause: str
    """In Hubbub's own words, since a library's or a server's may hold the target's secrets."""
    is_final: bool = False
    asked_wait: float | None = None


class Sender:
    def __init__(
        self, settings: DeliverySettings, write_text: Callable[[Notice, str | None], Text], clock: Clock
    ) -> None:
        """`write_text` words a notice for people. It also gets the address of the stream's page."""
        self.settings, self._write_text, self._clock = settings, write_text, clock

    async def send(self, notice: Notice, url: str) -> Failure | None:
        attempt = Attempt(public_only=not (notice.watch.from_settings or self.settings.allow_private_targets))
        send = partial(self._post_webhook if is_webhook(url) else self._notify, notice, url)
        return None if await run_attempt(attempt, send, ATTEMPT_SECONDS) else self._failure(attempt)

    def _page(self, notice: Notice) -> str | None:
        base = self.settings.public_url
        return base and f"{base}/?{urlencode({'stream': notice.watch.stream})}"

    def _post_webhook(self, notice: Notice, url: str) -> bool:
        body, now = orjson.dumps(notice.payload(self._page(notice))), self._clock.now()
        headers = {
            "content-type": "application/json",
            "user-agent": "hubbub",
            "webhook-id": notice.id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": Webhook(notice.watch.secret).sign(notice.id, now, body),
        }
        # With `stream`, the answer's body is never read, however long it is.
        with requests.post(url, body, headers=headers, timeout=ATTEMPT_SECONDS, stream=True) as response:
            return 200 <= response.status_code < 300

    def _notify(self, notice: Notice, url: str) -> bool:
        service = apprise_service(url, is_trusted=notice.watch.from_settings)
        text = self._write_text(notice, self._page(notice))
        # By default Apprise sends a text that is too long for the service, which then refuses it.
        overflow = "split" if service.overflow_mode == "upstream" else None
        return service.notify(title=text.title, body=text.body, body_format="text", overflow=overflow)

    def _failure(self, attempt: Attempt) -> Failure:
        if attempt.has_timed_out:
            return Failure(f"it did not answer within {ATTEMPT_SECONDS:g} s")
        if attempt.response is not None and (status := attempt.response.status_code) >= 300:
            if status >= 500 or status in _TEMPORARY_STATUSES:
                headers = {name.lower(): value for name, value in attempt.response.headers.items()}
                return Failure(f"it answered HTTP {status}", False, asked_wait(headers, self._clock.time()))
            remedy = "redirects are not followed, so give the final URL" if status < 400 else "check the URL"
            return Failure(f"it answered HTTP {status}; {remedy}", is_final=True)
        if attempt.met_private_address and not attempt.sockets:
            return Failure(NOT_PUBLIC, is_final=True)
        return _failure_from(list(_with_causes(attempt.error)))


def _failure_from(errors: list[BaseException]) -> Failure:
    for error in errors:
        match error:
            case InputError():
                return Failure(str(error), is_final=True)
            case smtplib.SMTPResponseException():
                return Failure(f"the mail server answered {error.smtp_code}", error.smtp_code >= 500)
            case smtplib.SMTPRecipientsRefused():
                code = min(code for code, _ in error.recipients.values())
                return Failure(f"the mail server refused the recipients with {code}", code >= 500)
    causes = (cause for kind, cause in _CAUSES.items() if any(isinstance(each, kind) for each in errors))
    return Failure(next(causes, "the service did not take the message; check the URL"))


def _with_causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__context__
