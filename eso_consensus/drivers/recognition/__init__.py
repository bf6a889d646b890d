"""How `init` finds the running robots, and drafts their keys."""
