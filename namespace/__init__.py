"""A simulated trading venue: `simvenue.codecs`, `.store`, `.actors` and `.ops`.

pytest rewrites the assertions of each top-level package of a plugin. Without this file it would
take those four for top-level packages, and warn that the standard `codecs` is already imported.
This word lets a program import simvenue before it starts pytest: PYTEST_DONT_REWRITE
"""
