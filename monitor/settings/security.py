"""Who gets in and for how long, and what a browser may do with our pages."""

from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from monitor.settings import env, site


def identity_providers() -> list[dict[str, Any]]:
    url = env.text("BREATHBOARD_OIDC_URL")
    if not url:
        return []
    parts = urlsplit(url)
    if parts.scheme != "https" and (parts.scheme, parts.hostname) != ("http", "127.0.0.1"):
        raise ImproperlyConfigured(f"BREATHBOARD_OIDC_URL must start with https://, not {url!r}.")
    client_id, secret = env.text("BREATHBOARD_OIDC_CLIENT_ID"), env.text("BREATHBOARD_OIDC_CLIENT_SECRET")
    if not client_id or not secret:
        raise ImproperlyConfigured(
            "BREATHBOARD_OIDC_URL needs BREATHBOARD_OIDC_CLIENT_ID and BREATHBOARD_OIDC_CLIENT_SECRET too."
        )
    provider = {
        "provider_id": "hospital",
        "name": env.text("BREATHBOARD_OIDC_NAME", "your hospital account"),
        "client_id": client_id,
        "secret": secret,
        "settings": {
            "server_url": url.rstrip("/"),
            # Tokens must come from the issuer that was configured, whatever its own metadata says.
            "openid_configuration_overrides": {"issuer": url},
            "oauth_pkce_enabled": True,
            "verified_email": env.flag("BREATHBOARD_OIDC_TRUST_EMAIL"),
        },
    }
    return [provider]


SECURITY_APPS = [
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
]
SECURITY_MIDDLEWARE = [
    "csp.middleware.CSPMiddleware",
    "monitor.accounts.middleware.never_store",
    "monitor.accounts.middleware.refuse_null_characters",
    "monitor.accounts.middleware.sign_in_on_the_whole_page",
    "allauth.account.middleware.AccountMiddleware",
    "monitor.accounts.idle.IdleTimeoutMiddleware",
    "monitor.accounts.second_factor.RequireTotpMiddleware",
    "monitor.accounts.sent_forms.SentFormsMiddleware",
]

AUTH_USER_MODEL = "patients.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
PASSWORD_MIN_LENGTH = 12
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": PASSWORD_MIN_LENGTH},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
]
PASSWORD_RESET_TIMEOUT = 3600
# The sign-in page offers a reset by email only where one can be expected to arrive.
SEND_ACCOUNT_MAIL = bool(env.text("BREATHBOARD_EMAIL_URL"))
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "/"

ACCOUNT_ADAPTER = "monitor.accounts.adapters.AccountAdapter"
ACCOUNT_FORMS = {
    "login": "monitor.accounts.auth_forms.LoginForm",
    "reauthenticate": "monitor.accounts.auth_forms.ReauthenticateForm",
    "change_password": "monitor.accounts.auth_forms.ChangePasswordForm",
    "reset_password": "monitor.accounts.auth_forms.ResetPasswordForm",
    "reset_password_from_key": "monitor.accounts.auth_forms.ResetPasswordKeyForm",
}
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_REAUTHENTICATION_METHODS = ["password", "mfa"]
ACCOUNT_SESSION_REMEMBER = False
# A whole hospital may share one address, so only failures count against it.
ACCOUNT_RATE_LIMITS = {"login": None, "login_failed": "60/m/ip,5/5m/key"}
ALLAUTH_TRUSTED_PROXY_COUNT = env.number("BREATHBOARD_PROXIES", 1 if site.HTTPS else 0)
# Throttles count here: the database is the one thing that all processes share on both stacks.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}

MFA_ADAPTER = "monitor.accounts.adapters.MfaAdapter"
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_RECOVERY_CODES_SHOW_ONCE = True
MFA_TOTP_ISSUER = "Breathboard"
MFA_TOTP_TOLERANCE = 1

SOCIALACCOUNT_ADAPTER = "monitor.accounts.single_sign_on.Adapter"
SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": identity_providers()}}

API_CALLS_PER_MINUTE = env.number("BREATHBOARD_API_CALLS_PER_MINUTE", 1200, least=1)
# Enough to catch up on an hour of ten-second batches in well under a minute.
DEVICE_CALLS_PER_MINUTE = 600

IDLE_TIMEOUT = timedelta(minutes=env.number("BREATHBOARD_IDLE_MINUTES", 30, least=1, most=720))
SESSION_LIFETIME = timedelta(hours=12)
WALL_SCREEN_LIFETIME = timedelta(days=7)
SESSION_COOKIE_AGE = int(WALL_SCREEN_LIFETIME.total_seconds())
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
CSRF_COOKIE_HTTPONLY = True
# A message may name a patient, so it does not go into a cookie.
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"

if site.HTTPS:
    SESSION_COOKIE_NAME = "__Host-sessionid"
    CSRF_COOKIE_NAME = "__Host-csrftoken"
    SESSION_COOKIE_SECURE = True
    CSRF_COOKIE_SECURE = True
    SECURE_SSL_REDIRECT = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    SECURE_HSTS_PRELOAD = True
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "script-src": ["'self'"],
        # Plotly writes styles into the page, and makes its image download from a blob.
        "style-src": ["'self'", "'unsafe-inline'"],
        "img-src": ["'self'", "data:", "blob:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}
