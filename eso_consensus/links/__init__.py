"""What agents tell each other, and how a link heals."""
