"""FHIR search parameters. Repeating one means "and"; commas within one mean "or"."""

import re
from calendar import isleap, monthrange
from collections.abc import Collection
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from django.db.models import Q
from django.http import HttpRequest, QueryDict

from monitor.api.fhir.protocol import Refusal

DEFAULT_COUNT = 100
MAX_COUNT = 1000
MAX_VALUES = 50
_EARLIEST, _LATEST = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
_GENERAL = ("_count", "_cursor", "_format", "_pretty", "_total")
_DATE = re.compile(
    r"(?P<prefix>eq|ne|gt|lt|ge|le|sa|eb)?(?P<year>\d{4})(?:-(?P<month>\d\d)(?:-(?P<day>\d\d)"
    r"(?:T(?P<minute>\d\d:\d\d)(?P<second>:\d\d(?P<fraction>\.\d+)?)?(?P<zone>Z|[-+ ]\d\d:\d\d)?)?)?)?"
)


class Token(NamedTuple):
    """A code to match. A `system` of None matches any, and an empty `code` matches the whole system."""

    system: str | None
    code: str

    def matches(self, system: str, code: str) -> bool:
        return self.system in (None, system) and self.code in ("", code)


def query_of(request: HttpRequest, known: Collection[str]) -> QueryDict:
    """The parameters to apply. Ignoring an unknown one would widen the search: it is refused."""
    query = QueryDict(mutable=True)
    for given in (request.GET, request.POST):
        for name, values in given.lists():
            if name in known or name in _GENERAL:
                query.setlist(name, [*query.getlist(name), *filter(None, values)])
            elif (plain := name.partition(":")[0]) in known or plain in _GENERAL:
                # R4 lets a lenient client do without a parameter, but never without a modifier.
                raise Refusal(f"{name!r} is not supported: {plain} takes no such modifier.", "not-supported")
            elif "handling=lenient" not in request.headers.get("Prefer", ""):
                raise Refusal(
                    f"{name!r} is not supported; use {', '.join(known)} or _count.", "not-supported"
                )
    text = ",".join(value for _, values in query.lists() for value in values)
    if text.count(",") >= MAX_VALUES:
        raise Refusal(f"A search takes up to {MAX_VALUES} values.", "too-costly")
    if "\0" in text:
        raise Refusal("A search value cannot hold a null character.")
    return query


def count(query: QueryDict) -> int:
    text = query.get("_count") or str(DEFAULT_COUNT)
    if not re.fullmatch(r"[0-9]{1,18}", text):
        raise Refusal("_count must be a whole number, 0 or more.")
    return min(int(text), MAX_COUNT)


def row_id(text: str) -> int:
    """The key behind a resource's id. Anything that is no key gives 0, which no row has."""
    return int(text) if re.fullmatch(r"[1-9][0-9]{0,17}", text) else 0


def tokens(value: str) -> list[Token]:
    found = []
    for alternative in filter(None, _split(value, ",")):
        *system, code = (re.sub(r"\\(.)", r"\1", part) for part in _split(alternative, "|"))
        found.append(Token("|".join(system) if system else None, code))
    return found


def has_code(query: QueryDict, name: str, system: str, code: str) -> bool:
    """Whether something with this code passes the parameter `name`."""
    return all(any(token.matches(system, code) for token in tokens(value)) for value in query.getlist(name))


def dates(query: QueryDict, field: str) -> Q:
    """The `date` parameters as a condition on `field`."""
    condition = Q()
    for value in query.getlist("date"):
        condition &= Q(*(_date(text, field) for text in value.split(",")), _connector=Q.OR)
    return condition


def _split(text: str, separator: str) -> list[str]:
    return re.split(rf"(?<!\\)[{separator}]", text)


def _date(text: str, field: str) -> Q:
    match = _DATE.fullmatch(text)
    try:
        if match is None:
            raise ValueError(text)
        start, end = _period(match)
    except ValueError:
        raise Refusal(f"{text!r} is not a date such as ge2025-03-10 or lt2025-03-10T08:00:00Z.") from None
    before, after = Q(**{f"{field}__lt": start}), Q(**{f"{field}__gte": end})
    from_start, up_to_end = Q(**{f"{field}__gte": start}), Q(**{f"{field}__lt": end})
    conditions = {"ne": before | after, "ge": from_start, "le": up_to_end}
    conditions |= {"gt": after, "sa": after, "lt": before, "eb": before}
    return conditions.get(match["prefix"], from_start & up_to_end)


def _period(match: re.Match[str]) -> tuple[datetime, datetime]:
    """A date stands for the whole of its last unit: 2025-03 is all of March."""
    # An unescaped + in a query string arrives as a space.
    zone = (match["zone"] or "Z").replace(" ", "+")
    day = f"{match['year']}-{match['month'] or '01'}-{match['day'] or '01'}"
    start = datetime.fromisoformat(f"{day}T{match['minute'] or '00:00'}{match['second'] or ''}{zone}")
    if match["second"]:
        decimals = min(len(match["fraction"] or ".") - 1, 6)
        length = timedelta(seconds=10**-decimals)
    elif match["day"]:
        length = timedelta(minutes=1) if match["minute"] else timedelta(days=1)
    elif match["month"]:
        length = timedelta(days=monthrange(start.year, start.month)[1])
    else:
        length = timedelta(days=365 + isleap(start.year))
    return _in_utc(start - _EARLIEST), _in_utc(start - _EARLIEST + length)


def _in_utc(since_earliest: timedelta) -> datetime:
    """The first and last dates reach past the ends of the calendar, in some zones or in all."""
    return _EARLIEST + min(max(since_earliest, timedelta()), _LATEST - _EARLIEST)
