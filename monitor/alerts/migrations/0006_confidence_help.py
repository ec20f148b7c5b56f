import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("alerts", "0005_check_ins_and_sign_limits"),
    ]

    operations = [
        migrations.AlterField(
            model_name="threshold",
            name="min_confidence",
            field=models.FloatField(
                blank=True,
                help_text="A less certain minute closes no alert, and opens one only with others.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0.5),
                    django.core.validators.MaxValueValidator(0.99),
                ],
                verbose_name="Minimum confidence",
            ),
        ),
    ]
