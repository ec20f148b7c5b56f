"""The site's settings for tests, which never touch a real data folder, database, broker or bucket.

TEST_DATABASE_URL and TEST_REDIS_URL move the tests to PostgreSQL and Redis.
"""

import atexit
import os
import shutil
import tempfile

for name in list(os.environ):
    if name.startswith(("BREATHBOARD_", "AWS_")) or name in ("DATABASE_URL", "REDIS_URL", "PORT"):
        del os.environ[name]

os.environ["BREATHBOARD_DATA"] = tempfile.mkdtemp(prefix="breathboard-test-")
atexit.register(shutil.rmtree, os.environ["BREATHBOARD_DATA"], ignore_errors=True)
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
os.environ["REDIS_URL"] = os.environ.get("TEST_REDIS_URL", "")

from monitor.settings import *  # noqa: E402

if not os.environ["DATABASE_URL"]:
    # A file, as in production: threads cannot share an in-memory database safely.
    DATABASES["default"]["TEST"] = {"NAME": DATA_DIR / "test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
DATABASES["default"]["CONN_MAX_AGE"] = 0
WHITENOISE_AUTOREFRESH = True
