"""QuickFIX's verdict on a message, from a process of its own.

The bindings do not catch what `validate` throws, so a message that is refused aborts the process.
"""

import atexit
import json
import resource
import subprocess
import sys
import threading
from functools import cache

_lock = threading.Lock()


def validate(raw, rules, transport=None):
    """`rules` and `transport` are dictionaries' paths. Only FIXT has the latter."""
    __tracebackhide__ = True
    request = json.dumps([raw.decode(), str(rules), transport and str(transport)])
    with _lock:
        process = _process()
        process.stdin.write(request.encode() + b"\n")
        process.stdin.flush()
        if (answer := process.stdout.readline()) == b"valid\n":
            return
        _process.cache_clear()
        with process:
            cause = (answer + process.stdout.read()).decode(errors="replace").strip()
    shown = raw.decode().replace("\x01", "|")
    raise AssertionError(f"QuickFIX refuses {shown}\n{cause}")


@cache
def _process():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    from tests.rig.engine import QUICKFIX_PYTHON  # which that process itself cannot import

    process = subprocess.Popen([QUICKFIX_PYTHON, "-P", __file__], **pipes)
    atexit.register(lambda: process.returncode is None and process.communicate())
    return process


def _serve():
    import quickfix

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    dictionary = cache(quickfix.DataDictionary)
    for text, rules_path, transport_path in map(json.loads, sys.stdin):
        rules = dictionary(rules_path)
        if transport_path:
            transport = dictionary(transport_path)
            message = quickfix.Message(text, transport, rules, True)
            quickfix.DataDictionary.validate(message, transport, rules)
        else:
            rules.validate(quickfix.Message(text, rules, True))
        sys.stdout.buffer.write(b"valid\n")
        sys.stdout.flush()


if __name__ == "__main__":
    _serve()
