from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("alerts", "0010_findings_from_evidence")]

    operations = [
        migrations.RemoveField("alert", name) for name in ("announced", "announced_peak", "evidence")
    ]
