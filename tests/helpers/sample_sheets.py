"""An invented line whose tasks have long descriptions and many columns, for the tests of the sheets."""

import io
from itertools import accumulate, pairwise

from PIL import Image

from salbsd import Instance, Solution

VERBS = ("Fasten", "Connect", "Lubricate", "Position", "Inspect")
PARTS = ("shock absorber", "door interlock", "pressure switch", "mains filter", "sump hose", "drum pulley", "top panel")
PLACES = ("behind the front cross-member", "with three self-locking nuts", "", "on the right-hand rail")


def washer(sizes):
    """A balance of three models, whose stations have so many tasks."""
    tasks = range(sum(sizes))

    def cycled(*cells):
        return [cells[task % len(cells)] for task in tasks]

    times = [4 + task % 7 for task in tasks]
    line = Instance(
        {
            "Eco": [0 if task % 9 == 5 else times[task] for task in tasks],
            "Family": times,
            "Steam": [times[task] + (3 if task % 8 == 2 else 0) for task in tasks],
        },
        [],
        10 * max(sizes),
        [[(first + second) % 3 for second in tasks] for first in tasks],
        task_names=[10 * task + 10 for task in tasks],
        name="Washer (invented)",
        time_unit="s",
        task_data={
            "Description": list(map(" ".join, zip(cycled(*VERBS), cycled(*PARTS), cycled(*PLACES), strict=True))),
            "Tool": cycled("Nutrunner", "Crimper", ""),
            "Part number": [f"K{48211 + 37 * task}-B/2" for task in tasks],
            "Torque (Nm)": cycled("12", "", ""),
            "Key point": cycled("Keep the seal dry", "Red mark faces up", "", "Never kink the hose"),
            "Quality check": cycled("Feeler gauge", "Visual"),
            "Protective equipment": cycled("Gloves, ear protection", "Gloves"),
        },
    )
    return Solution(line, [range(first, end) for first, end in pairwise([0, *accumulate(sizes)])])


def image(size=(40, 30)):
    """The bytes of a PNG file."""
    content = io.BytesIO()
    Image.linear_gradient("L").resize(size).save(content, "PNG")
    return content.getvalue()
