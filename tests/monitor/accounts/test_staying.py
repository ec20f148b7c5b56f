"""A patient stays signed in on their own phone."""

from datetime import timedelta

import pytest
from django.conf import settings
from django.test import Client
from django.urls import reverse

from monitor.accounts import credentials, invitations, tasks
from monitor.patients import stays
from monitor.vitals import observations
from tests.monitor.accounts.steps import (
    NEW_PASSWORD,
    PASSWORD,
    browser_of,
    choose_password,
    code_for,
    set_up_authenticator,
    signed_in_as,
)

NIGHT = timedelta(hours=13)


@pytest.fixture
def ada(clock, patient_user):
    patient_user.set_password(PASSWORD)
    patient_user.save()
    return patient_user


def phone_of(user, stay="on"):
    phone = Client()
    phone.post(reverse("account_login"), {"login": user.username, "password": PASSWORD, "stay": stay})
    return phone


def outlives_the_browser(phone):
    return bool(phone.cookies[settings.SESSION_COOKIE_NAME]["max-age"])


def test_an_untouched_page_still_gets_its_advice_at_dawn_and_weeks_later(clock, ada, nurse):
    phone = phone_of(ada)
    assert outlives_the_browser(phone)
    clock.shift(NIGHT)
    observations.record(ada.patient, nurse, acvpu="U")
    assert phone.get(reverse("care:advice"), headers={"X-Background": "1"}).json()["ring"] == "EMERGENCY"
    clock.shift(timedelta(days=40))
    tasks.forget_expired()
    assert signed_in_as(phone) == "ada"


def test_staff_the_discharged_and_those_who_did_not_ask_do_not_stay(clock, ada, nurse):
    phones = [phone_of(nurse), phone_of(ada, stay="")]
    stays.discharge(ada.patient, nurse)
    phones.append(phone_of(ada))
    assert [signed_in_as(phone) for phone in phones] == ["nina", "ada", "ada"]
    assert not any(map(outlives_the_browser, phones))
    clock.shift(timedelta(minutes=31))
    assert [signed_in_as(phone) for phone in phones] == [None] * 3


def discharge_and_readmit(user, phone, nurse):
    place = stays.place_of(user.patient)
    stays.discharge(user.patient, nurse)
    stays.move(user.patient, place, nurse)


def change_password(user, phone, nurse):
    new = {"oldpassword": PASSWORD, "password1": NEW_PASSWORD, "password2": NEW_PASSWORD}
    assert "Please sign in with it" in phone.post(reverse("account_change_password"), new, follow=True).text


ENDINGS = {
    "discharge": lambda user, phone, nurse: stays.discharge(user.patient, nurse),
    "readmission": discharge_and_readmit,
    "reset": lambda user, phone, nurse: credentials.clear_password(user),
    "change": change_password,
    "change elsewhere": lambda user, phone, nurse: change_password(user, phone_of(user), nurse),
    "deactivation": lambda user, phone, nurse: [credentials.set_active(user, on) for on in (False, True)],
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_what_ends_it(clock, ada, nurse, ending):
    phone = phone_of(ada)
    clock.shift(NIGHT)
    ENDINGS[ending](ada, phone, nurse)
    assert signed_in_as(phone) is None


def test_a_transfer_does_not_end_it(clock, ada, nurse, other_ward):
    phone = phone_of(ada)
    clock.shift(NIGHT)
    stays.move(ada.patient, stays.Place(other_ward), nurse)
    assert signed_in_as(phone) == "ada"


def test_it_is_offered_with_a_patients_invitation_only(clock, ada, nurse):
    phones = [Client(), Client()]
    links = [invitations.link_for(ada), invitations.link_for(nurse)]
    assert ['name="stay"' in Client().get(link).text for link in links] == [True, False]
    for phone, link in zip(phones, links, strict=True):
        choose_password(phone, link, stay="on")
    assert [outlives_the_browser(phone) for phone in phones] == [True, False]
    clock.shift(NIGHT)
    assert [signed_in_as(phone) for phone in phones] == ["ada", None]


@pytest.mark.django_db(transaction=True)
def test_the_choice_waits_for_an_authenticators_code(clock, ada):
    key = set_up_authenticator(browser_of(ada))
    clock.shift(timedelta(minutes=2))
    phone = phone_of(ada)
    assert not outlives_the_browser(phone)
    phone.post(reverse("mfa_authenticate"), {"code": code_for(key)})
    clock.shift(NIGHT)
    assert outlives_the_browser(phone) and signed_in_as(phone) == "ada"
