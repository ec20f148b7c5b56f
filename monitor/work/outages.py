"""Tells a failure of the servers, which passes, from a fault in the work, which does not."""

import errno

from django import db

_SQLITE_CODES = ("SQLITE_BUSY", "SQLITE_LOCKED", "SQLITE_IOERR", "SQLITE_CANTOPEN", "SQLITE_READONLY")
# Connection, standby, deadlock, resources, lock timeout, shutdown and system error: PostgreSQL's appendix A.
_SQLSTATES = ("08", "25006", "40", "53", "55P03", "57", "58")


class Outage(Exception):
    """Something that the work needs is down, which says nothing of the work."""


def is_outage(error: BaseException) -> bool:
    if out_of_space(error):
        return False  # The upload may be what does not fit.
    if not isinstance(error, db.Error):
        return isinstance(error, Outage)
    if code := getattr(error.__cause__, "sqlite_errorname", None):
        return code.startswith(_SQLITE_CODES)
    if state := getattr(error.__cause__, "sqlstate", None):
        return state.startswith(_SQLSTATES)
    return isinstance(error, db.OperationalError | db.InterfaceError)  # No server answered.


def out_of_space(error: BaseException) -> bool:
    return (
        getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        or getattr(error.__cause__, "sqlite_errorname", None) == "SQLITE_FULL"
        or getattr(error.__cause__, "sqlstate", None) == "53100"
    )
