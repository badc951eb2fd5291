"""Loopback servers that take alerts: HTTP and SMTP."""

import email
import email.policy
import json
import threading
from collections import defaultdict
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from aiosmtpd.controller import Controller

from tests.support.processes import PATIENCE_SECONDS, free_port

HANG = "hang"


class Receiver(ThreadingHTTPServer):
    """Answers 200, after it has used up `answers[path]`: statuses with their headers, or `HANG`."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.received, self.answers = defaultdict(list), defaultdict(list)
        self.released = threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *_):
        self.released.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body, answers = self.rfile.read(int(self.headers["content-length"])), self.server.answers[self.path]
        answer = answers.pop(0) if answers else (200, {})
        request = SimpleNamespace(body=body, headers=dict(self.headers), json=json.loads(body))
        self.server.received[self.path].append(request)
        if answer == HANG:
            self.server.released.wait(PATIENCE_SECONDS)
            answer = 200, {}
        with suppress(OSError):
            self.send_response(answer[0])
            for name, value in (answer[1] | {"Content-Length": "2"}).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(b"ok")

    def log_message(self, *_):
        pass


@contextmanager
def mail_server():
    """Refuses the recipient `nobody`."""
    box = SimpleNamespace(port=free_port(), received=[])

    class Handler:
        async def handle_RCPT(self, server, session, envelope, address, options):
            envelope.rcpt_tos.append(address)
            return "550 no such user" if address.startswith("nobody@") else "250 OK"

        async def handle_DATA(self, server, session, envelope):
            message = email.message_from_bytes(envelope.content, policy=email.policy.default)
            box.received.append((envelope.rcpt_tos, message))
            return "250 OK"

    controller = Controller(Handler(), "127.0.0.1", box.port, server_hostname="localhost", ready_timeout=60)
    controller.start()
    try:
        yield box
    finally:
        controller.stop()
