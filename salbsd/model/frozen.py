"""The base of the values that cannot change once made."""


class Frozen:
    """A value whose attributes cannot be set or deleted.

    Subclasses fill `__dict__` directly, as `functools.cached_property` does.
    """

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable: cannot set {name}")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable: cannot delete {name}")
