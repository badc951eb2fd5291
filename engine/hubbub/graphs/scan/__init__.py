"""Graph scan statistics (Cadena, Chen and Vullikanti)."""

from hubbub.graphs.scan.regions import Region, ScanResult, scan_graph

__all__ = ["Region", "ScanResult", "scan_graph"]
