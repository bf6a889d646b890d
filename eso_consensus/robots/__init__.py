"""The `Robot` class, the parts that it hands to an agent, and a folder for each shipped kind."""
