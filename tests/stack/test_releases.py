import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

import pytest

FOLDER = Path(__file__).parent / "releases"
BACKUPS = sorted(FOLDER.glob("*.zip"))


def test_the_first_release_is_kept_for_both_engines():
    assert {"0.1.0-sqlite", "0.1.0-postgresql"} <= {backup.stem for backup in BACKUPS}


@pytest.mark.parametrize("backup", BACKUPS, ids=lambda backup: backup.stem)
def test_a_released_database_migrates_and_opens(backup, new_site, request):
    site = new_site()
    if backup.stem.endswith("postgresql"):
        postgres = request.getfixturevalue("postgres")
        site.env["DATABASE_URL"] = postgres.url(postgres.new_database())
    site.manage("restore", backup)
    site.wait_until_up(site.launch("web"))
    site.tokens["nurse"] = site.manage("token", "nurse").split()[-1]

    (patient,) = site.api("patients")["items"]
    for name, then in json.loads(backup.with_suffix(".json").read_text()).items():
        now = site.api(f"patients/{patient['id']}/{name}")["items"]
        # A later release may add fields, but must keep these.
        assert then and [{key: new[key] for key in old} for old, new in zip(then, now, strict=True)] == then

    browser = site.sign_in("nurse")
    for page in ("/board/", f"/patients/{patient['id']}/"):
        assert "Ada Example" in browser.get(site.url + page).text
    export = f"{site.url}/patients/{patient['id']}/export"
    browser.post(f"{export}/", {"csrfmiddlewaretoken": browser.cookies["csrftoken"]})
    site.manage("worker", "--burst")
    assert browser.get(f"{export}.zip").content.startswith(b"PK")


def test_the_first_releases_notification_address_is_encrypted_with_the_backups_own_key(new_site, tmp_path):
    url = "jsons://hooks.example.org/secret-token"
    with ZipFile(FOLDER / "0.1.0-sqlite.zip") as released:
        released.extractall(tmp_path / "old")
    with closing(sqlite3.connect(tmp_path / "old/database.sqlite3")) as database, database:
        database.execute(
            "INSERT INTO alerts_channel (name, kind, target, min_severity, escalations_only, enabled) "
            f"VALUES ('Hook', 'apprise', '{url}', 1, 0, 1)"
        )
    (tmp_path / "old/secret_key").write_text("the backup's own key " * 3)
    site = new_site(BREATHBOARD_SECRET_KEY="")
    site.manage("restore", shutil.make_archive(tmp_path / "backup", "zip", tmp_path / "old"))
    assert b"secret-token" not in b"".join(file.read_bytes() for file in site.data.glob("*.sqlite3*"))
    assert (
        site.shell("from monitor.notifications.models import *; print(Channel.objects.get().target)")
        == f"{url}\n"
    )
