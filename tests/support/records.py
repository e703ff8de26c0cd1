"""The records of core/config.py, for tests that need one without a file."""

from backlightd.config.keys import TABLES


def record(kind, table, **fields):
    """Each field that is not given has the default of its key, or None."""
    defaults = {key: row.default for key, row in TABLES[table].items()}
    return kind._make((defaults | fields).get(name) for name in kind._fields)
