"""A minute's quantiles in two bytes each. As JSON they would double the size of the largest table."""

import struct
from collections.abc import Sequence
from typing import Any

from django.db import models

_PER_BREATH = 100


def as_stored(quantiles: Sequence[float]) -> tuple[float, ...]:
    """The values that the database will give back."""
    return tuple(round(each * _PER_BREATH) / _PER_BREATH for each in quantiles)


class QuantilesField(models.BinaryField):
    def get_prep_value(self, value: Any) -> bytes | None:
        if value is None:
            return None
        return struct.pack(f"<{len(value)}H", *(round(each * _PER_BREATH) for each in value))

    def from_db_value(self, value: bytes | None, *_: Any) -> tuple[float, ...] | None:
        if value is None:
            return None
        return tuple(each / _PER_BREATH for each in struct.unpack(f"<{len(value) // 2}H", value))

    def value_to_string(self, reading: models.Model) -> Any:
        return self.value_from_object(reading)
