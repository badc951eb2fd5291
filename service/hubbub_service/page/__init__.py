"""The story desk at `/`, and the report of a replay, which is built from the same files."""

from hubbub_service.page.report import write_report
from hubbub_service.page.serving import page_routes

__all__ = ["page_routes", "write_report"]
