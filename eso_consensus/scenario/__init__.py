"""From a scenario file to frozen, complete settings."""
