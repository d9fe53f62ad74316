from ...planted import Bugs

BUGS = Bugs()
plant = BUGS.plant
