"""Link simulation. Inside it, the frames of a batch run along the last axis of every array."""

from harq_golden.source import source_digest

SOURCE_DIGEST = source_digest("harq_golden", "harq_rtl", "harq_sim")
"""Taken on import, since a process keeps the code that it loaded when the files are replaced."""
