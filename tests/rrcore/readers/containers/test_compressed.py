import bz2
import gzip
import lzma
import tarfile
import tempfile

import pytest

from rrcore import RefusedFile, read
from rrcore.readers import limits
from tests.rrcore.readers import exports
from tests.rrcore.readers.exports import assert_signals, e4, tarred, zipped, zipped_by_windows


def compressed(path, module=gzip):
    target = path.with_name(f"{path.name}.gz")
    target.write_bytes(module.compress(path.read_bytes()))
    return target


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compressed_files_are_read(tmp_path, module):
    assert_signals(read([compressed(path, module) for path in e4(tmp_path)]))


@pytest.mark.parametrize("mode", ["w", "w:gz"])
def test_a_tar_archive_is_read(tmp_path, mode):
    recording = read(tarred(tmp_path / "a.tgz", e4(tmp_path), mode))

    assert recording.notes == ()
    assert_signals(recording)


def test_a_zip_may_hold_gzipped_files(tmp_path):
    fit = compressed(exports.garmin(tmp_path)[0]).read_bytes()

    assert read(zipped(tmp_path / "strava.zip", {"activities/1.fit.gz": fit})).format == "garmin_fit"


def test_deflate64_is_read_and_checked(tmp_path):
    path = zipped_by_windows(tmp_path / "a.zip", e4(tmp_path, seconds=200)[0])
    assert read(path).duration_s == 200

    content = bytearray(path.read_bytes())
    content[content.rindex(b"PK\x01\x02") + 16] ^= 1
    path.write_bytes(content)
    with pytest.raises(RefusedFile, match="damaged"):
        read(path)


def test_a_cut_archive_keeps_what_came_before_the_cut(tmp_path):
    bvp, acc = e4(tmp_path, seconds=60)
    path = tarred(tmp_path / "a.tgz", [acc, bvp])
    path.write_bytes(path.read_bytes()[:-100])

    recording = read(path)

    assert 0 < recording.duration_s < 60
    assert "cut short" in recording.notes[0]


def test_a_link_in_a_tar_archive_is_not_followed(tmp_path):
    link = tarfile.TarInfo("BVP.csv")
    link.type, link.linkname = tarfile.SYMTYPE, str(e4(tmp_path)[0])
    with tarfile.open(tmp_path / "a.tar", "w") as archive:
        archive.addfile(link)

    with pytest.raises(RefusedFile, match="no files"):
        read(tmp_path / "a.tar")


@pytest.mark.parametrize(
    ("limit", "cause"), [("PACKING_RATIO_FROM_BYTES", "unpacks to"), ("MAX_UNPACKED_BYTES", "larger")]
)
def test_a_gzip_bomb_is_refused(tmp_path, monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 1000)

    with pytest.raises(limits.OverLimit, match=cause):
        read(compressed(exports.write(tmp_path / "a.csv", ["0\n" * 1_000_000])))


def test_gzip_within_gzip_has_an_end(tmp_path):
    path = e4(tmp_path)[0]
    for _ in range(5):
        path = compressed(path)

    with pytest.raises(limits.OverLimit, match="nested"):
        read(path)


@pytest.mark.parametrize("writer", [*exports.LOG_WRITERS, *exports.BINARY_WRITERS])
def test_nothing_is_unpacked_outside_the_scratch_folder_or_left_in_it(tmp_path, monkeypatch, writer):
    inner = zipped(tmp_path / "a.zip", {path.name: path.read_bytes() for path in writer(tmp_path)})
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))

    assert read(tarred(tmp_path / "a.tgz", [inner]), scratch=scratch).duration_s > 0
    assert not list(scratch.iterdir())
