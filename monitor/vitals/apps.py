from django.apps import AppConfig


class VitalsConfig(AppConfig):
    name = "monitor.vitals"

    def ready(self) -> None:
        from monitor.uploads.signals import pulse_wanted, readings_changed
        from monitor.vitals.receivers import follow_readings, pulses_taken

        readings_changed.connect(follow_readings)
        pulse_wanted.connect(pulses_taken)
