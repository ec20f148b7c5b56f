from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("uploads", "0009_hand_over_jobs")]

    operations = [migrations.DeleteModel("Heartbeat"), migrations.DeleteModel("Job")]
