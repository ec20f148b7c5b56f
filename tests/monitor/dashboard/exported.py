import io
import zipfile

from django.urls import reverse

from monitor.work import runner


def exported(client, patient):
    """The zip that somebody gets who asks, waits and downloads."""
    client.post(reverse("dashboard:export", args=[patient.pk]))
    runner.drain()
    response = client.get(reverse("dashboard:export_zip", args=[patient.pk]))
    content = response.getvalue()
    assert int(response["Content-Length"]) == len(content)
    return zipfile.ZipFile(io.BytesIO(content))
