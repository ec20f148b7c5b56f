"""The cast that the site's tests share: two wards that must not see each other, and an admin."""

import sys
from datetime import date

import pytest

from monitor.alerts import review
from monitor.patients.models import Bed, Patient, Role, User, Ward


@pytest.fixture(autouse=True)
def failed_reviews(monkeypatch):
    """A review swallows its errors, so a test must clear this list if it expects one."""
    errors = []
    monkeypatch.setattr(review.logger, "exception", lambda *_: errors.append(sys.exception()))
    yield errors
    if errors:
        raise errors[0]


@pytest.fixture
def ward(db):
    return Ward.objects.create(name="Alder Ward", timezone="Europe/London", phone="020 7946 0123")


@pytest.fixture
def other_ward(db):
    return Ward.objects.create(name="Birch Ward", timezone="America/New_York")


@pytest.fixture
def patient(ward):
    return Patient.objects.create(
        mrn="MRN-1001",
        name="Ada Example",
        birth_date=date(1950, 3, 14),
        ward=ward,
        bed=Bed.objects.create(ward=ward, label="A1"),
        user=User.objects.create_user("ada", role=Role.PATIENT),
    )


@pytest.fixture
def other_patient(other_ward):
    return Patient.objects.create(
        mrn="MRN-2002",
        name="Bob Sample",
        birth_date=date(1962, 9, 2),
        ward=other_ward,
        bed=Bed.objects.create(ward=other_ward, label="B1"),
        user=User.objects.create_user("bob", role=Role.PATIENT),
    )


@pytest.fixture
def patient_user(patient):
    return patient.user


@pytest.fixture
def nurse(ward):
    user = User.objects.create_user("nina", role=Role.NURSE)
    user.wards.add(ward)
    return user


@pytest.fixture
def other_nurse(other_ward):
    user = User.objects.create_user("omar", role=Role.NURSE)
    user.wards.add(other_ward)
    return user


@pytest.fixture
def admin(db):
    return User.objects.create_user("alex", role=Role.ADMIN)
