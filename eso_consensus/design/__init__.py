"""The spectrum, the theorems, and every value that a scenario may omit."""
