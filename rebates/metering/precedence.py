"""Which file's readings win where files overlap."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import TypeVar

T = TypeVar("T")


def weakest_first(files: Sequence[T], created_at: Callable[[T], datetime | None]) -> list[T]:
    """Files that give a creation time take their places in order of it. The rest stay as given."""
    timed = sorted((moment, i) for i, file in enumerate(files) if (moment := created_at(file)))
    in_time_order = (files[i] for _, i in timed)
    return [next(in_time_order) if created_at(file) else file for file in files]
