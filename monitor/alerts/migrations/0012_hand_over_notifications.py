from django.db import migrations


class Migration(migrations.Migration):
    """The two tables stay, and `notifications` takes them in."""

    dependencies = [("alerts", "0011_drop_evidence")]

    operations = [
        migrations.RenameIndex("delivery", "messages_due", "alerts_deli_status_1b786b_idx"),
        migrations.AlterModelTable("channel", "notifications_channel"),
        migrations.AlterModelTable("delivery", "notifications_delivery"),
        migrations.SeparateDatabaseAndState(
            state_operations=[migrations.DeleteModel("Delivery"), migrations.DeleteModel("Channel")]
        ),
    ]
