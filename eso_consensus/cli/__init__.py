"""The `eso-consensus` command."""
