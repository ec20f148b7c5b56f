"""What a person does to get in."""

import base64
import re
import time

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.test import Client
from django.urls import reverse

PASSWORD = "quiet harbour lantern"
NEW_PASSWORD = "seven amber staircases"


def browser_of(user):
    client = Client()
    client.force_login(user)
    return client


def sign_in(client, username="nina", password=PASSWORD, **request):
    return client.post(reverse("account_login"), {"login": username, "password": password}, **request)


def signed_in_as(client):
    response = client.get(reverse("accounts:alive"), headers={"X-Background": "1"})
    return response.wsgi_request.user.username if response.status_code == 204 else None


def has_alarm(client):
    return client.get(reverse("notifications:alarm"), headers={"X-Background": "1"}).status_code == 200


def choose_password(client, link, password=NEW_PASSWORD, **fields):
    return client.post(link, {"password1": password, "password2": password, **fields})


def link_in(text):
    return re.search(r"http://[^\s<]+/(invitation|key)/[^\s<]+", text).group()


def code_for(key):
    """What an authenticator app would show now."""
    return TOTP(base64.b32decode(key), 6, SHA1(), 30).generate(time.time()).decode()


def set_up_authenticator(client):
    key = client.get(reverse("mfa_activate_totp")).context["form"].secret
    response = client.post(reverse("mfa_activate_totp"), {"code": code_for(key)})
    assert response.url == reverse("mfa_view_recovery_codes")
    return key
