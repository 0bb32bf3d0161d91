"""What peers.py asks of a peer's script, which answers with gate counts as JSON."""

from __future__ import annotations

import json
import sys
from typing import NamedTuple

# Some peers take a rotation by a multiple of pi/4 for a cheaper gate. This angle is not one.
ANGLE = 0.1


class Job(NamedTuple):
    program: str  # "aqft" or "qpe_aqft"
    way: str
    n: int
    reach: int  # the most controlled rotations that the transform keeps for each qubit
    bits: int  # the width of the transform
    steps: int  # Trotter steps in one evolution

    @property
    def pairs(self) -> int:
        """The transform's controlled rotations, for the ways in which the user does the sums."""
        kept = min(self.reach, self.bits - 1)
        return kept * (kept + 1) // 2 + (self.bits - 1 - kept) * kept


def read() -> Job:
    return Job(**json.loads(sys.argv[1]))


def answer(**counts: int) -> None:
    print(json.dumps({name: int(count) for name, count in counts.items()}))
