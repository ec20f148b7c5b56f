from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("vitals", "0004_revision")]

    operations = [
        migrations.AddField("chartedscore", "set_at", models.DateTimeField(null=True)),
        migrations.DeleteModel("Revision"),
    ]
