"""MEFF's engine: futures, options and strategies, with their protections and negotiations."""
