"""The venue, whose certification cases are each judged alone, without their prerequisites.

C05's are left as they are, since only they build on what their prerequisites leave behind.
"""

from dataclasses import replace

from simvenue.ops.certification.cases import CASES
from simvenue.ops.cli import main

if __name__ == "__main__":
    CASES.update({k: replace(case, needs=()) for k, case in CASES.items() if case.cycle != "C05"})
    main()
