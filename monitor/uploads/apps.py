from django.apps import AppConfig


class UploadsConfig(AppConfig):
    name = "monitor.uploads"

    def ready(self) -> None:
        from monitor.uploads import failures, jobs, steps
        from monitor.work.runner import KINDS

        KINDS[jobs.READ] = failures.kind_of(steps.read)
        KINDS[jobs.ESTIMATE] = failures.kind_of(steps.estimate)
        KINDS[jobs.FINISH] = failures.kind_of(steps.finish)
        KINDS[jobs.CLEAN] = failures.kind_of(steps.clean)
