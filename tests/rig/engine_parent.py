"""The parent of the processes of engine.py."""

import runpy
import sys

import quickfix  # noqa: F401


def warm_up():
    pass


def main(words):
    sys.argv = words
    runpy.run_path(words[0], run_name="__main__")
