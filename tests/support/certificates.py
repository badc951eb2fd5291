"""A throw-away certificate authority, and one certificate from it that serves both ends on loopback."""

from pathlib import Path
from typing import NamedTuple

import trustme
from cryptography.hazmat.primitives import serialization


class Certificates(NamedTuple):
    authority: Path
    key_and_certificate: Path


def issue_certificates(folder):
    authority = trustme.CA()
    leaf = authority.issue_cert("127.0.0.1")
    # Java reads only PKCS #8 keys.
    key = serialization.load_pem_private_key(leaf.private_key_pem.bytes(), None).private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    files = Certificates(folder / "authority.pem", folder / "loopback.pem")
    files.authority.write_bytes(authority.cert_pem.bytes())
    files.key_and_certificate.write_bytes(key + leaf.cert_chain_pems[0].bytes())
    return files
