import os
from datetime import timedelta

import pytest

from monitor.gateway import polar
from monitor.live import devices
from monitor.live.models import Batch
from monitor.work import runner
from rrcore import simulate
from tests.gateway.conftest import START
from tests.gateway.radio import Radio
from tests.polar_band import Band, rates_as_a_file, real_wrist

WRIST = simulate.wrist(16, 1)


def seconds_stored():
    return sum(batch.end_s - batch.start_s for batch in Batch.objects.filter(sensor="ppg"))


def neighbour():
    band = Band(WRIST)
    band.name, band.address = "Polar Sense FFFF0000", "24:AC:AC:FF:FF:00"
    return band


@pytest.fixture
def keyboard(monkeypatch):
    keys, terminal = os.openpty()
    with os.fdopen(keys, "w", buffering=1) as keyboard, os.fdopen(terminal) as stdin:
        monkeypatch.setattr("sys.stdin", stdin)
        yield keyboard


def test_a_real_recording_gives_its_rates_through_drops_silence_and_a_wrong_clock(
    send, patient, monkeypatch, caplog, key
):
    band = Band(real_wrist(), speed=1.02, lost={230, 231, 400})
    band.charging = True
    events = {8: lambda: setattr(band, "charging", False), 30: lambda: radio.drop(), 50: band.stop}
    radio = Radio(monkeypatch, neighbour(), band, seconds=365, events=events)
    send("--polar", "0a1b2c3d")
    runner.drain()

    rates = [patient.readings.get(time=START + timedelta(minutes=minute)).rr for minute in (2, 3, 4)]
    assert rates == pytest.approx(rates_as_a_file(band.signals)[2:5], abs=0.5)
    assert patient.devices.get().battery == band.battery
    for words in ("on its charger", "dropped", "gone silent", "The site is receiving"):
        assert words in caplog.text
    assert key not in caplog.text


def test_what_the_site_could_not_take_outlives_the_gateway_and_goes_only_under_its_key(
    send, patient, monkeypatch, site_down
):
    Radio(monkeypatch, Band(WRIST), seconds=70)
    with pytest.raises(SystemExit, match="batches wait in"):
        send("--polar", Band.address, url=site_down)

    Radio(monkeypatch, seconds=1)
    send("--polar", Band.address, key=devices.add(patient, "The next key", None)[1])
    assert seconds_stored() == 0
    Radio(monkeypatch, seconds=1)
    send("--polar")
    assert seconds_stored() == pytest.approx(69, abs=1.5)


def test_with_no_id_and_nobody_to_ask_even_the_only_band_near_is_not_taken(send, monkeypatch):
    radio = Radio(monkeypatch, neighbour(), seconds=30)
    with pytest.raises(SystemExit, match=r"near: FFFF0000\..*--polar ID"):
        send("--polar")
    assert radio.connections == 0


def test_the_id_is_typed_once_and_the_next_beds_band_never_stands_in(send, monkeypatch, keyboard, capsys):
    radio = Radio(monkeypatch, neighbour(), seconds=30)
    keyboard.write("y\n")
    send("--polar")
    assert radio.connections == 0
    assert "No band with the ID Y is near" in capsys.readouterr().err

    def leave():
        radio.bands = radio.bands[:1]
        radio.drop()

    radio = Radio(monkeypatch, neighbour(), Band(WRIST), seconds=60, events={25: leave})
    keyboard.write("0a1b2c3d\n")
    send("--polar")
    assert (radio.connections, seconds_stored()) == (1, pytest.approx(25 - polar.SCAN_S - 2, abs=1.5))
    assert capsys.readouterr().err.count("Type the ID") == 1

    radio = Radio(monkeypatch, neighbour(), seconds=60)
    send("--polar")
    assert (radio.connections, capsys.readouterr().err.count("Type the ID")) == (0, 0)


def test_a_band_still_linked_after_a_crash_is_taken_over(send, monkeypatch):
    Radio(monkeypatch, neighbour(), Band(WRIST), seconds=30, linked=True)
    send("--polar", Band.address)
    assert seconds_stored() == pytest.approx(19, abs=1.5)


def test_bluetooth_that_is_off_at_first_is_waited_for(send, monkeypatch, caplog):
    radio = Radio(monkeypatch, Band(WRIST), seconds=20)
    backends = iter([None, None, radio.scanner])
    monkeypatch.setattr("bleak.get_platform_scanner_backend_type", lambda: (next(backends), "simulated"))
    send("--polar", Band.address)
    assert caplog.text.count("Bluetooth failed") == 1
    assert seconds_stored() == pytest.approx(20 - 2 * polar.RETRY_S - 1, abs=1.5)


def test_a_key_that_has_ended_stops_the_gateway(send, patient, monkeypatch):
    device = patient.devices.get()
    events = {25: lambda: devices.revoke(device, None)}
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
    for _ in ("in mid-stream", "at the start"):
        Radio(monkeypatch, Band(WRIST), seconds=50, events=events)
        with pytest.raises(SystemExit, match="does not know this key"):
            send("--polar", Band.address)
