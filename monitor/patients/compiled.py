"""Queries that are compiled once, for what every live minute runs.

Django takes several times longer to build a small query than the database takes to answer it.
"""

import functools
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple, ParamSpec, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import Model, QuerySet

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row")
_INSERTED_AT_ONCE = 20


class _Query(NamedTuple):
    sql: str
    parameters: Sequence[Any]
    # For each parameter, the argument that fills it, or None if it is fixed.
    places: list[int | None]
    read: Callable[[list[Any]], list[Any]]


def compiled(build: Callable[Arguments, QuerySet[Any, Row]]) -> Callable[Arguments, list[Row]]:
    """Decorates a function that gives a query for whole models or for `values_list` tuples.

    Its arguments are positional ints, floats, strings or times, which must reach the query unchanged.
    """
    plan = functools.cache(functools.partial(_compile, build))

    @functools.wraps(build)
    def run(*arguments: Any) -> list[Row]:
        query, given = plan(tuple(map(type, arguments))), list(map(_adapted, arguments))
        filled = zip(query.parameters, query.places, strict=True)
        with connection.cursor() as cursor:
            cursor.execute(query.sql, [fixed if place is None else given[place] for fixed, place in filled])
            return query.read(cursor.fetchall())

    return run  # type: ignore[return-value]


def update(row: Model, names: Sequence[str]) -> None:
    """As `row.save(update_fields=names)`, without its signals."""
    sql, fields = _update(type(row), tuple(names))
    with connection.cursor() as cursor:
        cursor.execute(sql, [*_values(row, fields), row.pk])


def insert(rows: Sequence[Model]) -> None:
    """As `bulk_create(rows, ignore_conflicts=True)`, for rows of one model."""
    for first in range(0, len(rows), _INSERTED_AT_ONCE):
        some = rows[first : first + _INSERTED_AT_ONCE]
        sql, fields = _insert(type(rows[0]), len(some))
        with connection.cursor() as cursor:
            cursor.execute(sql, [value for row in some for value in _values(row, fields)])


def _values(row: Model, fields: list[Any]) -> list[Any]:
    # Each look at `connection` itself has to find this thread's.
    ours = connections[DEFAULT_DB_ALIAS]
    return [field.get_db_prep_save(getattr(row, field.attname), ours) for field in fields]


@functools.cache
def _insert(model: type[Model], count: int) -> tuple[str, list[Any]]:
    quoted = connection.ops.quote_name
    fields: list[Any] = [field for field in model._meta.concrete_fields if not field.primary_key]
    columns = ", ".join(quoted(field.column) for field in fields)
    places = ", ".join([f"({', '.join(['%s'] * len(fields))})"] * count)
    return (
        f"INSERT INTO {quoted(model._meta.db_table)} ({columns}) VALUES {places} ON CONFLICT DO NOTHING",
        fields,
    )


@functools.cache
def _update(model: type[Model], names: tuple[str, ...]) -> tuple[str, list[Any]]:
    quoted = connection.ops.quote_name
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    settings = ", ".join(f"{quoted(field.column)} = %s" for field in fields)
    return f"UPDATE {quoted(model._meta.db_table)} SET {settings} WHERE id = %s", fields


def _compile(build: Callable[..., QuerySet[Any, Any]], kinds: tuple[type, ...]) -> _Query:
    """Built twice with stand-ins: a parameter that differs between the two must be one of them."""
    first, second = ([_stand_in(kind, 2 * n + turn) for n, kind in enumerate(kinds)] for turn in (0, 1))
    rows = build(*first)
    compiler = rows.query.get_compiler(DEFAULT_DB_ALIAS)
    sql, parameters = compiler.as_sql()
    others = build(*second).query.sql_with_params()[1]
    known = list(map(_adapted, first))
    places = [
        None if one == other else known.index(one) for one, other in zip(parameters, others, strict=True)
    ]
    columns: list[Any] = [column for column, *_ in compiler.select]
    converters = compiler.get_converters(columns)
    names = [column.target.attname for column in columns] if rows.query.default_cols else None

    def read(found: list[Any]) -> list[Any]:
        converted = compiler.apply_converters(found, converters)
        if names is None:
            return list(map(tuple, converted))
        return [rows.model.from_db(DEFAULT_DB_ALIAS, names, values) for values in converted]

    return _Query(sql, parameters, places, read)


def _stand_in(kind: type[Any], number: int) -> Any:
    if issubclass(kind, datetime):
        return datetime(1900, 1, 2, 3, 4, 5, tzinfo=UTC) + timedelta(days=37 * number**2)
    return kind(1_987_654_321 + 37 * number**2)


def _adapted(value: Any) -> Any:
    return connection.ops.adapt_datetimefield_value(value) if isinstance(value, datetime) else value
