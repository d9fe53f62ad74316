"""The cases in a Python file. It is run by the command line, and never by the venue."""

import runpy
import sys
import traceback
from dataclasses import replace
from functools import partial
from inspect import iscoroutinefunction, isgeneratorfunction
from pathlib import Path

from simvenue.ops.cases.declaring import Case, Steps
from simvenue.ops.cases.sitting import Sitting
from simvenue.ops.errors import UserError
from simvenue.ops.scenarios.reading import MistakeError


def read_python_cases(path: Path) -> list[Case]:
    """It can import the modules beside it, as a script can."""
    if not path.is_file():
        raise UserError(f"{path}: there is no such file")
    sys.path.append(str(path.resolve().parent))
    try:
        names = runpy.run_path(str(path))
    except (Exception, SystemExit) as error:
        raise _blame(path, error) from None
    found = [each for each in names.values() if isinstance(each, Case)]
    if not found:
        raise UserError(f"{path}: no function in it has @case(ID, TITLE)")
    for each in found:
        if iscoroutinefunction(each.steps) or isgeneratorfunction(each.steps):
            cause = "a case is a plain function, without `async` or `yield`"
            raise UserError(f"{path}: {cause} (at line {each.steps.__code__.co_firstlineno})")
    return [replace(each, steps=partial(_take, path, each.steps)) for each in found]


def _take(path: Path, steps: Steps, sitting: Sitting) -> None:
    try:
        steps(sitting)
    except AssertionError as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name}, line {frame.lineno}"
        sitting.fail(str(error) or frame.line or "an assertion to hold", f"it does not ({place})")
    except (Exception, SystemExit) as error:
        raise _blame(path, error) from None


def _blame(path: Path, error: BaseException) -> UserError:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [each.lineno for each in frames if each.filename == str(path)]
    match error:
        case SyntaxError() if error.filename == str(path):
            cause, lines = error.msg, [error.lineno]
        case MistakeError():
            cause = f"{error.key}: {error.cause}"
        case UserError():
            cause = str(error)
        case _:
            cause = f"{type(error).__name__}: {error}"
    return UserError(f"{path}: {cause}" + (f" (at line {lines[-1]})" if lines else ""))
