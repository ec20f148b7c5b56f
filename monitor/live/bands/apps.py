from django.apps import AppConfig


class BandsConfig(AppConfig):
    name = "monitor.live.bands"
    # Released databases and backups know its table and its migration by this label.
    label = "senders"
