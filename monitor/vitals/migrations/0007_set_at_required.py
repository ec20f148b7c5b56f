from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("vitals", "0006_date_the_sets")]

    operations = [migrations.AlterField("chartedscore", "set_at", models.DateTimeField())]
