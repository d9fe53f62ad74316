"""Runs its argument as Python, in each fork. It imports little, so that a parent is cheap."""

import random  # noqa: F401, so that the parent has a state to hand on
import tempfile

tempfile.gettempdir()
warm_ups = []


def warm_up():
    warm_ups.append(1)


def main(arguments):
    exec("import os, random, signal, sys, time\n" + arguments[0], globals())
