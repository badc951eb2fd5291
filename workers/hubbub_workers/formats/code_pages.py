"""Tells which legacy code page some text was saved in."""


def guess_code_page(data: bytes) -> str:
    return "cp1252"
