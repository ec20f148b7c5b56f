from importlib import import_module

from django.apps import AppConfig


class CareConfig(AppConfig):
    name = "monitor.care"

    def ready(self) -> None:
        import_module("monitor.care.receivers")
