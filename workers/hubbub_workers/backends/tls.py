"""Certificate files, checked before they are needed."""

import ssl
from pathlib import Path

from hubbub_schemas.errors import InputError


def tls_context(ca_file: Path | None, cert_file: Path | None, key_file: Path | None) -> ssl.SSLContext:
    """A context that checks the server's certificate and name."""
    try:
        context = ssl.create_default_context(cafile=ca_file)
        if cert_file:
            # Without a password, OpenSSL would ask the terminal for one.
            context.load_cert_chain(cert_file, key_file, password="")
    except OSError as error:
        files = ", ".join(str(file) for file in (ca_file, cert_file, key_file) if file)
        raise InputError(
            f"The TLS files {files} cannot be used ({error.strerror}). "
            "Give PEM files, and a key without a password."
        ) from None
    return context
