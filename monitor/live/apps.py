from importlib import import_module

from django.apps import AppConfig


class LiveConfig(AppConfig):
    name = "monitor.live"

    def ready(self) -> None:
        import_module("monitor.live.receivers")
