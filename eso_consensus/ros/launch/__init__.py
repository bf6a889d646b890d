"""The process plan and its two launchers."""
