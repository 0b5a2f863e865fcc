from enum import IntEnum

from salbsd._clock import Clock
from salbsd._line import Line
from salbsd.bounds.question import Question
from salbsd.search.plan import Stations

class Verdict(IntEnum):
    UNDECIDED = 0
    FOUND = 1
    IMPOSSIBLE = 2
    OUT_OF_MEMORY = 3

class Exhaustive:
    def __init__(self, line: Line, question: Question, end: int) -> None: ...
    @property
    def stations_filled(self) -> int: ...
    @property
    def bytes(self) -> int: ...
    def heed(self, other: Exhaustive) -> None: ...
    def run(self, clock: Clock, memory: int) -> Verdict: ...
    def stations(self) -> Stations: ...
