from django.apps import AppConfig


class DashboardConfig(AppConfig):
    name = "monitor.dashboard"

    def ready(self) -> None:
        from monitor.dashboard.export import copies, making
        from monitor.work.runner import KINDS, Kind

        KINDS[copies.MAKE] = Kind(making.make_next_part, making.give_up)
        KINDS[copies.CLEAR] = Kind(copies.clear_files)
