from django.apps import AppConfig


class VitalsConfig(AppConfig):
    name = "monitor.vitals"

    def ready(self) -> None:
        from monitor.uploads.signals import readings_changed, upload_settled
        from monitor.vitals.receivers import follow_readings, follow_upload

        readings_changed.connect(follow_readings)
        upload_settled.connect(follow_upload)
