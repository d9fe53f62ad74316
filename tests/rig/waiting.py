import time

import psutil

TIMEOUT_S = 20
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.01, 0.08  # a poll over HTTP costs several milliseconds


def wait_for(condition, timeout_s=TIMEOUT_S):
    """Polls, less and less often, until the condition gives something true, and returns that."""
    give_up, pause_s = time.monotonic() + timeout_s, _FIRST_PAUSE_S
    while not (result := condition()):
        assert time.monotonic() < give_up, "the condition never held"
        time.sleep(pause_s)
        pause_s = min(pause_s * 1.2, _LONGEST_PAUSE_S)
    return result


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
