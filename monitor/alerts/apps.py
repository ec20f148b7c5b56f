from importlib import import_module

from django.apps import AppConfig


class AlertsConfig(AppConfig):
    name = "monitor.alerts"

    def ready(self) -> None:
        import_module("monitor.alerts.receivers")
