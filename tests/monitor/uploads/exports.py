"""Simulated exports, and the shortest way from them to stored readings."""

import functools
import io
import tempfile
import zipfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.core.files.uploadedfile import SimpleUploadedFile

from monitor.uploads import intake
from monitor.work import runner
from rrcore import simulate

START = datetime(2024, 5, 6, 9, 30, 45, tzinfo=UTC)


def at(minutes):
    return START + timedelta(minutes=minutes)


@functools.cache
def e4_bytes(minutes, rr, start):
    signals = simulate.wrist(rr, minutes)
    with tempfile.TemporaryDirectory() as folder:
        return simulate.write_e4(signals, Path(folder, "export.zip"), start).read_bytes()


def e4(minutes=3, rr=15, start=START, name="export.zip"):
    return SimpleUploadedFile(name, e4_bytes(minutes, rr, start))


def unzipped(export):
    with zipfile.ZipFile(io.BytesIO(export.read())) as archive:
        return [SimpleUploadedFile(name, archive.read(name)) for name in archive.namelist()]


def table(stamp=None, minutes=2, header="timestamp,ppg"):
    """A CSV file at 25 Hz. `stamp` writes the time of a sample from its second; without it there is none."""
    ppg = simulate.wrist(15, minutes, fs=25).ppg
    rows = (f"{stamp(n / 25)},{value:.2f}" if stamp else f"{value:.2f}" for n, value in enumerate(ppg))
    return SimpleUploadedFile("pulse.csv", "\n".join([header, *rows]).encode())


def clock(start, layout="%Y-%m-%d %H:%M:%S.%f", zone=None):
    """Zone-less times from `start`, as the clocks of `zone` show them if there is one."""

    def stamp(seconds):
        time = start + timedelta(seconds=seconds)
        return (time.astimezone(zone) if zone else time).strftime(layout)

    return stamp


def apple(rates):
    records = "".join(
        '<Record type="HKQuantityTypeIdentifierRespiratoryRate" sourceName="Zebedee" unit="count/min" '
        f'startDate="{time:%Y-%m-%d %H:%M:%S %z}" endDate="{time:%Y-%m-%d %H:%M:%S %z}" value="{rr}"/>\n'
        for time, rr in rates
    )
    text = f'<?xml version="1.0" encoding="UTF-8"?>\n<HealthData locale="en_GB">\n{records}</HealthData>'
    return SimpleUploadedFile("export.xml", text.encode())


def fitbit(rates):
    rows = "".join(f"{day}T00:00:00Z,{rr},Fitbit App\n" for day, rr in rates)
    text = f"timestamp,breaths per minute,data source\n{rows}"
    return SimpleUploadedFile("daily_respiratory_rate.csv", text.encode())


def queued(patient, *files, **options):
    return intake.accept(patient, files, patient.user, options)[0]


def processed(patient, *files, **options):
    session = queued(patient, *files, **options)
    runner.drain()
    session.refresh_from_db()
    return session


def record_of(patient, *fields):
    return list(patient.readings.order_by("time").values_list(*(fields or ("time", "rr", "confidence"))))
