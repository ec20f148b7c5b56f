import zipfile

import pytest

from rrcore import RefusedFile, read
from tests.rrcore.readers.exports import assert_signals, e4, zipped


@pytest.fixture
def members(tmp_path):
    bvp, acc = e4(tmp_path / "loose", seconds=60)
    return {"ACC.csv": acc.read_bytes(), "BVP.csv": bvp.read_bytes()}


def test_sub_folders_and_clutter_make_one_recording(tmp_path, members):
    stale = e4(tmp_path / "other", start=500)[0].read_bytes()
    nested = {f"Downloads\\night/{name}": content for name, content in members.items()}
    clutter = {
        "__MACOSX/night/BVP.csv": stale,
        "._BVP.csv": stale,
        ".DS_Store": b"\0\1",
        "photo.png": b"\x89PNG",
    }

    recording = read(zipped(tmp_path / "a.zip", nested | clutter))

    assert (recording.duration_s, recording.notes) == (60, ())
    assert_signals(recording)


def test_a_members_name_is_never_used_as_a_path(tmp_path, members):
    (tmp_path / "in").mkdir()
    path = zipped(tmp_path / "in/a.zip", {str(tmp_path / "out.csv"): members["BVP.csv"]})
    path.write_bytes(path.read_bytes()[:-30])

    assert read(path).duration_s == 60
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize("compression", [zipfile.ZIP_DEFLATED, zipfile.ZIP_STORED])
def test_a_cut_zip_keeps_what_came_before_the_cut(tmp_path, members, compression):
    path = zipped(tmp_path / "a.zip", members, compression)
    path.write_bytes(path.read_bytes()[:-170])

    recording = read(path)

    assert 5 < recording.duration_s < 60
    assert "zip was cut short" in recording.notes[0]
    assert_signals(recording)


def test_a_zip_cut_before_the_pulse_says_so(tmp_path, members):
    path = zipped(tmp_path / "a.zip", members, zipfile.ZIP_STORED)
    path.write_bytes(path.read_bytes()[:5000])

    with pytest.raises(RefusedFile, match="cut short before"):
        read(path)


def test_a_member_that_fails_its_checksum_is_not_used(tmp_path, members):
    path = zipped(tmp_path / "a.zip", members, zipfile.ZIP_STORED)
    path.write_bytes(path.read_bytes().replace(b"64.000000\n0.00", b"64.000000\n9.00"))

    with pytest.raises(RefusedFile, match="zip is damaged"):
        read(path)


def test_a_password_is_named_as_the_cause(tmp_path, members):
    path = zipped(tmp_path / "a.zip", members)
    content = bytearray(path.read_bytes())
    content[content.index(b"PK\x01\x02") + 8] |= 1
    path.write_bytes(content)

    with pytest.raises(RefusedFile, match="password"):
        read(path)


def test_a_link_back_to_the_folder_is_not_followed(tmp_path):
    e4(tmp_path)
    (tmp_path / "again").symlink_to(tmp_path)

    assert read(tmp_path).notes == ()
