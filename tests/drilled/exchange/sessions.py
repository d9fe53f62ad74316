from .meff_binary import MeffBinary
from .meff_fix import MeffFix
from .mmtp import Mmtp
from .utp import Utp

SESSIONS = {"utp": Utp, "mmtp": Mmtp, "meff-binary": MeffBinary, "meff-fix": MeffFix}
