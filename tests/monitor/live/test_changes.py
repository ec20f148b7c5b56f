import pytest

from monitor.live.changes import saving_changes
from monitor.live.models import Device


def test_only_the_fields_that_changed_are_saved(device):
    Device.objects.update(name="Renamed")
    with saving_changes(device):
        device.name, device.battery = "Armband", 80
    assert Device.objects.values_list("name", "battery").get() == ("Renamed", 80)


def test_a_field_that_was_not_fetched_is_saved_too(device):
    with saving_changes(narrow := Device.objects.only("name").get()):
        narrow.battery = 80
    assert Device.objects.get().battery == 80


def test_a_block_that_fails_saves_nothing(device):
    with pytest.raises(RuntimeError), saving_changes(device):
        device.battery = 80
        raise RuntimeError
    assert Device.objects.get().battery is None
