from django.db import models


class BandLink(models.Model):
    """A device's newest connection to a Polar band. `state` holds an `rrcore.live.polar.Link`."""

    device = models.OneToOneField("live.Device", models.CASCADE, primary_key=True, related_name="+")
    name = models.CharField(max_length=64)
    state = models.JSONField()

    def __str__(self) -> str:
        return f"Link of device {self.pk}"
