"""The thesis' four kernels, for your own Cython. cython_operators.pxd declares and documents them."""

from salbsd.model import Instance

class Operators:
    """The kernels for one line, with the scratch space of one thread. Only Cython can call them."""

    n_tasks: int
    def __init__(self, instance: Instance) -> None: ...
