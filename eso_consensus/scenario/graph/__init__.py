"""Who hears whom, from the scenario or from a file that another tool wrote."""
