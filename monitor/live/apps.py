from importlib import import_module

from django.apps import AppConfig


class LiveConfig(AppConfig):
    name = "monitor.live"

    def ready(self) -> None:
        from monitor.live.phones import reading as phones
        from monitor.live.phones.syncs import SYNC
        from monitor.live.streams import reading as streams
        from monitor.live.streams.jobs import STREAM
        from monitor.work.runner import KINDS, Kind

        import_module("monitor.live.receivers")
        KINDS[STREAM] = Kind(streams.run)
        KINDS[SYNC] = Kind(phones.run)
