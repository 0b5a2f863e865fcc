"""How a kind of line times a station, and which rules its balances keep. No search shares code with this.

A new layout is a subclass of `Layout` that `layout_of` chooses. A new rule is a function in a layout's `rules`.
"""

from salbsd.model.instance import Instance
from salbsd.model.layouts.base import Layout
from salbsd.model.layouts.straight import Straight
from salbsd.model.layouts.two_sided import TwoSided
from salbsd.model.layouts.u_line import ULine

_LAYOUTS: dict[str, type[Layout]] = {"straight": Straight, "u": ULine, "two-sided": TwoSided}


def layout_of(instance: Instance) -> Layout:
    """Choose the layout that times and judges the balances of a line."""
    return _LAYOUTS[instance.layout](instance)
