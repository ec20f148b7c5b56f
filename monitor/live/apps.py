from importlib import import_module

from django.apps import AppConfig


class LiveConfig(AppConfig):
    name = "monitor.live"

    def ready(self) -> None:
        from monitor.live.streams import jobs, reading
        from monitor.work.runner import KINDS, Kind

        import_module("monitor.live.receivers")
        KINDS[jobs.STREAM] = Kind(reading.run)
