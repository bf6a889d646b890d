"""The observer, the law and its limits."""
