"""An S3 bucket that answers or fails quickly, and on which deleted means gone."""

import os
import posixpath
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from botocore.config import Config
from botocore.exceptions import ClientError
from storages.backends.s3 import S3Storage

from monitor.uploads.errors import StorageUnavailable

# A process that waits for the bucket is not sending alerts, and boto3 would wait five minutes.
PATIENCE: dict[str, Any] = {
    "connect_timeout": 5,
    "read_timeout": 15,
    "retries": {"mode": "standard", "total_max_attempts": 2},
}
# Some S3-compatible servers refuse the checksums that boto3 adds unasked. Its own variables turn them on.
CHECKSUMS = ("request_checksum_calculation", "response_checksum_validation")
# A policy may forbid the listing of versions, and not every server has it.
CANNOT_LIST_VERSIONS = (400, 403, 405, 501)
KEPT = (
    "The bucket keeps earlier versions of files, and would not remove them. Allow s3:ListBucketVersions and "
    "s3:DeleteObjectVersion, and lift any Object Lock."
)


class BucketStorage(S3Storage):
    def __init__(self, **options: Any) -> None:
        checksums = {name: os.environ.get(f"AWS_{name.upper()}") or "when_required" for name in CHECKSUMS}
        super().__init__(client_config=Config(**PATIENCE, **checksums), **options)

    def delete(self, name: str) -> None:
        """Delete every version. On a versioned bucket a plain delete only hides the file."""
        try:
            hidden = self.bucket.Object(name).delete().get("DeleteMarker")
        except ClientError as error:
            if _status(error) != 404:
                raise
            hidden = False
        versions = [one["VersionId"] for one in self._history(name) if one.get("Key") == name]
        if hidden and not versions:
            raise StorageUnavailable(KEPT)
        for version in versions:
            try:
                self.bucket.Object(name).delete(VersionId=version)
            except ClientError as error:
                if _status(error) >= 500:
                    raise
                raise StorageUnavailable(KEPT) from error

    def listdir_with_hidden(self, path: str) -> tuple[list[str], list[str]]:
        """Like `listdir`, with the folders and files of which only earlier versions are left."""
        folders, files = map(set, self.listdir(path))
        for entry in self._history(f"{path}/"):
            if "Prefix" in entry:
                folders.add(posixpath.relpath(entry["Prefix"], path))
            elif entry["Key"] != f"{path}/":
                files.add(posixpath.relpath(entry["Key"], path))
        return sorted(folders), sorted(files)

    def get_modified_time(self, name: str) -> datetime:
        try:
            return super().get_modified_time(name)
        except ClientError as error:
            if _status(error) == 404:
                raise FileNotFoundError(name) from error
            raise

    def _history(self, prefix: str) -> Iterator[dict[str, Any]]:
        """The versions, delete markers and subfolders under a prefix, if the server will tell."""
        paginator = self.connection.meta.client.get_paginator("list_object_versions")
        try:
            for page in paginator.paginate(Bucket=self.bucket_name, Prefix=prefix, Delimiter="/"):
                for kind in ("Versions", "DeleteMarkers", "CommonPrefixes"):
                    yield from page.get(kind, ())
        except ClientError as error:
            if _status(error) not in CANNOT_LIST_VERSIONS:
                raise


def _status(error: ClientError) -> int:
    return error.response["ResponseMetadata"]["HTTPStatusCode"]
