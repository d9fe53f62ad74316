"""The operator's actions. Each is one function, from which all the ways to reach it come.

`ctl` and the fixture import these modules, so they load the actors only inside a handler.
"""
