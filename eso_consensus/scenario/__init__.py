"""The scenario file alone: its schema, reading and writing."""
