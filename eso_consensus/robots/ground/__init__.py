"""Ground robots: differential and holonomic bases."""
