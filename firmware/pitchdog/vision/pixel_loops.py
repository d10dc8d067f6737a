"""The quickest build of the pixel loops that this runtime has."""

try:
    from pitchdog.vision.kernels_thumb import carpet_top, classify, copy_line, find_runs, join_runs, next_rise
except (ImportError, AttributeError):
    from pitchdog.vision.kernels import carpet_top, classify, copy_line, find_runs, join_runs, next_rise

__all__ = ("carpet_top", "classify", "copy_line", "find_runs", "join_runs", "next_rise")
