"""The detector: folds the updates log into stories, and publishes them to the store."""

from hubbub_workers.detector.worker import DetectorWorker

__all__ = ["DetectorWorker"]
