"""A refusal that tells the page where to show it."""

from salbsd.model import InputError


class PlacedError(InputError):
    """Another error's message, with `details` that become members of the page's `Refusal`."""

    def __init__(self, error: InputError, **details: object) -> None:
        super().__init__(error.message, error.tasks)
        self.details = details
