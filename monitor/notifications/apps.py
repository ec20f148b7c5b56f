from importlib import import_module

from django.apps import AppConfig


class NotificationsConfig(AppConfig):
    name = "monitor.notifications"

    def ready(self) -> None:
        import_module("monitor.notifications.dispatch")
