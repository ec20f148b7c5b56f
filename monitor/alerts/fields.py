from typing import Any

from django.db import models
from pydantic import TypeAdapter


class RecordField(models.TextField):
    """Holds one typed record, as JSON. A change to that type needs a migration of what is stored."""

    def __init__(self, record: type, **options: Any) -> None:
        self.adapter: TypeAdapter[Any] = TypeAdapter(record)
        super().__init__(**options)

    def deconstruct(self) -> tuple[str, str, Any, Any]:
        """Migrations see plain text, so that they do not depend on today's type."""
        name, _, args, options = super().deconstruct()
        return name, "django.db.models.TextField", args, options

    def clone(self) -> Any:
        return models.TextField(**self.deconstruct()[3])

    def from_db_value(self, text: str | None, *_: Any) -> Any:
        return None if text is None else self.adapter.validate_json(text)

    def get_prep_value(self, record: Any) -> str | None:
        return None if record is None else self.adapter.dump_json(record, exclude_defaults=True).decode()


# Type checkers would take what a text field holds for a string.
record_field: Any = RecordField
