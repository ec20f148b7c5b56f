import json
from zipfile import ZipFile

import pyrage
import pytest
from django.core.management import CommandError, call_command

from monitor.operations import preflight
from monitor.operations.backup import databases
from monitor.patients.models import Patient


@pytest.fixture
def backup(tmp_path):
    def write(**manifest):
        database = databases.current()
        with ZipFile(tmp_path / "backup.zip", "w") as archive:
            archive.writestr(
                "manifest.json", json.dumps({"database": database.name, "migrations": [], **manifest})
            )
            archive.writestr(database.member, "the database")
        return tmp_path / "backup.zip"

    return write


def refusal(*arguments):
    with pytest.raises(CommandError) as raised:
        call_command(*arguments)
    assert Patient.objects.count() == 1
    return str(raised.value)


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[:-40], lambda data: data.replace(b"the database", b"the dat4base"), lambda data: b""],
    ids=["cut short", "one wrong byte", "empty"],
)
def test_a_damaged_backup_is_refused(patient, backup, damage):
    file = backup()
    file.write_bytes(damage(file.read_bytes()))
    assert "is damaged" in refusal("restore", file, "--replace")


def test_an_encrypted_backup_needs_its_own_key_and_all_its_bytes(patient, backup, tmp_path):
    file, keys = backup(), {name: pyrage.x25519.Identity.generate() for name in ("own", "other")}
    for name, key in {**keys, "public": keys["own"].to_public()}.items():
        (tmp_path / name).write_text(str(key))
    file.write_bytes(pyrage.encrypt(file.read_bytes(), [keys["own"].to_public()]))
    assert "with --identity" in refusal("restore", file, "--replace")
    assert "holds no age key" in refusal("restore", file, "--replace", "--identity", tmp_path / "public")
    assert "Could not decrypt" in refusal("restore", file, "--replace", "--identity", tmp_path / "other")
    file.write_bytes(file.read_bytes()[:-1])
    assert "Could not decrypt" in refusal("restore", file, "--replace", "--identity", tmp_path / "own")


def test_a_secret_key_given_for_a_public_one_is_not_repeated(patient, tmp_path):
    said = refusal("backup", tmp_path, "--encrypt-to", pyrage.x25519.Identity.generate())
    assert ("takes a public key" in said, "SECRET" in said, list(tmp_path.iterdir())) == (True, False, [])


def test_a_missing_backup_is_named(patient, tmp_path):
    assert refusal("restore", tmp_path / "none.zip").endswith("none.zip: No such file or directory.")


def test_a_backup_of_the_other_engine_is_refused(patient, backup):
    other = "SQLite" if databases.current().name == "PostgreSQL" else "PostgreSQL"
    assert f"This backup is of {other}" in refusal("restore", backup(database=other), "--replace")


def test_a_backup_from_a_newer_release_is_refused(patient, backup):
    assert "newer release" in refusal("restore", backup(migrations=[["uploads", "9999_future"]]), "--replace")


def test_a_running_site_is_not_restored_over(patient, backup):
    with preflight.sole_use_of_data():
        assert "Stop it first" in refusal("restore", backup(), "--replace")


def test_an_earlier_backup_is_not_overwritten(patient, backup):
    assert "already exists" in refusal("backup", backup())


def test_a_missing_folder_is_named(patient, tmp_path):
    assert refusal("backup", tmp_path / "none/backup.zip").endswith("backup.zip: No such file or directory.")


def test_an_empty_site_is_taken_for_a_wrong_setting(db, tmp_path):
    with pytest.raises(CommandError, match=r"is empty\. Check BREATHBOARD_DATA"):
        call_command("backup", tmp_path)
