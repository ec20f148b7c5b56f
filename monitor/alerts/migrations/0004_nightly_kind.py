from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("alerts", "0003_encrypt_channel_targets"),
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
                    ("count_by_hand", "Please count by hand"),
                    ("danger", "Dangerous vital sign"),
                    ("same_recording", "Recording may be somebody else’s"),
                    ("sampling_rate", "Recording does not fit the pulse"),
                ],
                max_length=16,
            ),
        ),
    ]
