from importlib import import_module

from django.apps import AppConfig


class AlertsConfig(AppConfig):
    name = "monitor.alerts"

    def ready(self) -> None:
        from monitor.alerts import jobs, preview
        from monitor.work.runner import KINDS, Kind

        import_module("monitor.alerts.receivers")
        KINDS[jobs.REVIEW] = Kind(jobs.run_review)
        KINDS[preview.REPLAY] = Kind(preview.replay_next)
