from typing import Any

from django.db import migrations


def date_the_sets(apps: Any, schema_editor: Any) -> None:
    observations = apps.get_model("vitals", "Observation").objects
    readings = apps.get_model("uploads", "Reading").objects
    for score in apps.get_model("vitals", "ChartedScore").objects.iterator():
        # Version 1 stored only the origin and the id, and all its observations were by hand.
        score.sources = {name: [*one, one[0] == "hand"][:3] for name, one in score.sources.items()}
        entered = {pk for _, pk, is_entered in score.sources.values() if is_entered}
        read = {pk for _, pk, is_entered in score.sources.values() if not is_entered}
        times = [score.time, *readings.filter(pk__in=read).values_list("time", flat=True)]
        times += observations.filter(pk__in=entered - {score.pk}).values_list("taken_at", flat=True)
        score.set_at = min(times)
        score.save(update_fields=["set_at", "sources"])


class Migration(migrations.Migration):
    dependencies = [("vitals", "0005_set_at"), ("uploads", "0007_streams")]

    operations = [migrations.RunPython(date_the_sets)]
