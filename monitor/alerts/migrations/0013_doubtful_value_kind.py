from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("alerts", "0012_hand_over_notifications"),
    ]

    operations = [
        migrations.AlterField(
            model_name="alert",
            name="kind",
            field=models.CharField(
                choices=[
                    ("rr_high", "High respiratory rate"),
                    ("rr_low", "Low respiratory rate"),
                    ("rr_rise", "Rate rising above baseline"),
                    ("rr_nightly", "Unusual night: please count"),
                    ("news2", "Raised NEWS2"),
                    ("stale", "No recent reading"),
                    ("silent", "Live signal lost"),
                    ("count_by_hand", "Please count by hand"),
                    ("danger", "Dangerous vital sign"),
                    ("sign_limit", "Vital sign past its limit"),
                    ("dips", "Repeated brief dips"),
                    ("check_in", "Patient feels unwell"),
                    ("missed_check_in", "Missed check-in"),
                    ("doubtful_value", "Check-in value in doubt"),
                    ("same_recording", "Recording may be somebody else’s"),
                    ("sampling_rate", "Recording does not fit the pulse"),
                ],
                max_length=16,
            ),
        ),
    ]
