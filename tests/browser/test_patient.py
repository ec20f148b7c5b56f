"""A patient's day, on a phone."""

import zipfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from playwright.sync_api import expect

from monitor.work import runner
from tests.browser.checks import PHONE, assert_accessible, assert_fits_phone, sign_in
from tests.monitor.conftest import nurse, patient, ward
from tests.monitor.uploads.exports import START, clock, e4, processed, table, unzipped

__all__ = ["nurse", "patient", "ward"]  # Fixtures.

PASSWORD = "correct horse battery staple"


@pytest.fixture
def open_as(new_page, live_server):
    def signed_in(user):
        user.set_password(PASSWORD)
        user.save()
        page = new_page(PHONE)
        sign_in(page, live_server.url, user.username, PASSWORD)
        return page

    return signed_in


def send(page, file):
    chosen = {"name": file.name, "mimeType": "application/octet-stream", "buffer": file.read()}
    page.get_by_label("Files from the watch's app").set_input_files(chosen)
    page.get_by_role("button", name="Upload", exact=True).press("Enter")


def looks_right(page):
    assert_accessible(page)
    assert_fits_phone(page)


def test_upload_watch_read_the_outcome_and_download(open_as, patient):
    page = open_as(patient.user)
    expect(page.get_by_role("link", name="020 7946 0123")).to_be_visible()
    page.get_by_text("How to export from each device").press("Enter")
    expect(page.get_by_text("Export All Health Data")).to_be_visible()

    held = []
    page.route("**/my-uploads/", lambda route: held.append(route), times=1)
    send(page, e4(3))
    expect(page.get_by_label("Sending the files")).to_be_visible()
    while not held:
        page.wait_for_timeout(20)
    held[0].abort("aborted")
    expect(page.get_by_label("Sending the files")).to_be_hidden()

    send(page, e4(3))
    bar = page.get_by_label("Reading the recording")
    expect(bar).to_have_attribute("value", "0")
    expect(bar).to_be_in_viewport()
    looks_right(page)
    runner.run_next()
    expect(bar).to_have_attribute("value", "95")
    runner.drain()
    expect(page.get_by_text("3 of 3 minutes were readable.")).to_be_visible()
    expect(page.get_by_text("The result is below.")).to_be_visible()
    expect(page.locator("#trend .scatterlayer .point").first).to_be_attached()
    looks_right(page)

    send(page, e4(3))
    expect(page.get_by_text("already uploaded, so nothing was added")).to_be_visible()
    page.get_by_role("button", name="Download all my data").press("Enter")
    expect(page.get_by_label("Making the copy")).to_have_attribute("value", "0")
    runner.drain()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the zip").press("Enter")
    looks_right(page)
    with zipfile.ZipFile(download.value.path()) as archive:
        assert e4(3).read() in map(archive.read, archive.namelist())


def test_a_folder_a_bad_file_and_a_question(open_as, patient, tmp_path):
    page = open_as(patient.user)
    for file in unzipped(e4(2)):
        (tmp_path / file.name).write_bytes(file.read())
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose a folder instead").press("Enter")
    chooser.value.set_files(tmp_path)
    page.get_by_role("button", name="Upload", exact=True).press("Enter")
    expect(page.get_by_role("article")).to_have_count(1)
    send(page, SimpleUploadedFile("<img src=x>.txt", b"milk and eggs"))
    expect(page.get_by_role("article")).to_have_count(2)
    send(page, table(clock(START, "%d/%m/%Y %H:%M:%S.%f"), minutes=1))
    expect(page.get_by_role("article")).to_have_count(3)
    runner.drain()
    expect(page.get_by_text("2 of 2 minutes were readable.")).to_be_visible()
    expect(page.get_by_role("article").nth(1)).to_contain_text(patient.sessions.all()[1].error)

    page.get_by_role("link", name="Answer the question").click()
    expect(page.get_by_role("cell", name="06/05/2024 09:30:45.000000")).to_be_visible()
    looks_right(page)
    page.get_by_label("5 June 2024").check()
    page.get_by_role("button", name="Read the file").press("Enter")
    expect(page.get_by_label("Reading the recording")).to_be_visible()
    runner.drain()
    expect(page.get_by_role("heading", name="5 Jun 2024, 09:30")).to_be_visible()


def test_a_nurse_withdraws_an_upload_to_the_wrong_patient(open_as, live_server, nurse, patient):
    processed(patient, e4(3))
    page = open_as(nurse)
    page.goto(f"{live_server.url}/patients/{patient.pk}/upload/")
    looks_right(page)
    page.get_by_role("link", name="Withdraw").press("Enter")
    page.get_by_label("Reason").fill("Wrong patient")
    looks_right(page)
    page.keyboard.press("Enter")
    expect(page.get_by_role("article")).to_contain_text("Withdrawn")
    assert not patient.readings.exists()
