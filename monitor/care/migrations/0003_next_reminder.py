from datetime import datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import migrations, models


def book_next_reminders(apps: Any, schema_editor: Any) -> None:
    """A reminder that had gone used to leave the next one unbooked until its check-in came or was missed."""
    schedules = apps.get_model("care", "Schedule").objects
    schedules.update(changed_at=models.F("due_at"))
    for schedule in schedules.filter(remind_at=None).exclude(remind_by="").select_related("patient__ward"):
        patient = schedule.patient
        zone = ZoneInfo(patient.timezone or (patient.ward.timezone if patient.ward else settings.TIME_ZONE))
        today = schedule.due_at.astimezone(zone).date()
        moments = (
            datetime.combine(day, time.fromisoformat(text), zone)
            for day in (today, today + timedelta(days=1))
            for text in schedule.times
        )
        schedule.remind_at = min(moment for moment in moments if moment > schedule.due_at)
        schedule.save()


class Migration(migrations.Migration):
    dependencies = [("care", "0002_first_unmet_time"), ("patients", "0002_record")]

    operations = [migrations.RunPython(book_next_reminders)]
