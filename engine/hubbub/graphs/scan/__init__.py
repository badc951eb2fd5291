"""Graph scan statistics."""

from hubbub.graphs.scan.regions import Region, ScanResult, scan_graph
from hubbub.graphs.scan.statistics import SCAN_STATISTICS

__all__ = ["SCAN_STATISTICS", "Region", "ScanResult", "scan_graph"]
