"""A query about patients at a moment, compiled once. Django takes far longer to build one than to run it."""

import json
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any

from django.db import connection
from django.db.models import Expression, JSONField
from django.utils.functional import cached_property

from monitor.patients.models import Patient

# Stands for the moment while the query is compiled.
_PLACEHOLDER = datetime(1900, 1, 2, 3, 4, 5, tzinfo=UTC)


class PreparedQuery:
    """`columns` gives, for a moment, the expressions to work out for each patient: ids or JSON."""

    def __init__(self, columns: Callable[[datetime], dict[str, Expression]]) -> None:
        self._columns = columns

    def rows(self, patient_ids: Sequence[int], now: datetime) -> dict[int, dict[str, Any]]:
        if not patient_ids:
            return {}
        sql, parameters, is_json = self._compiled
        placeholder, moment = map(connection.ops.adapt_datetimefield_value, (_PLACEHOLDER, now))
        with connection.cursor() as cursor:
            cursor.execute(
                f"{sql} WHERE {Patient._meta.db_table}.id IN ({', '.join(['%s'] * len(patient_ids))})",
                [*(moment if one == placeholder else one for one in parameters), *patient_ids],
            )
            found = cursor.fetchall()
        return {
            pk: {
                name: json.loads(cell) if cell and is_json[name] else cell
                for name, cell in zip(is_json, cells, strict=True)
            }
            for pk, *cells in found
        }

    @cached_property
    def _compiled(self) -> tuple[str, tuple[Any, ...], dict[str, bool]]:
        columns = self._columns(_PLACEHOLDER)
        query = Patient.objects.order_by().values("pk", **columns).query
        is_json = {name: isinstance(query.annotations[name].output_field, JSONField) for name in columns}
        return *query.sql_with_params(), is_json
