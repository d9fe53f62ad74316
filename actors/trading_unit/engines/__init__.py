"""The engines that are not a plain lit book."""
