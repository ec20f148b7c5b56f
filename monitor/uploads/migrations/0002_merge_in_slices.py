from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("uploads", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="watchsession",
            name="unmerged_since",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="watchsession",
            name="unmerged_until",
            field=models.DateTimeField(null=True),
        ),
        migrations.AlterField(
            model_name="job",
            name="kind",
            field=models.CharField(
                choices=[
                    ("read", "Read"),
                    ("estimate", "Estimate"),
                    ("finish", "Finish"),
                    ("clean", "Clean"),
                ],
                max_length=8,
            ),
        ),
    ]
