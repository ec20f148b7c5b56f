"""Django settings, read from the environment. docs/configuration.md describes every variable."""

import os
from urllib.parse import urlsplit

from monitor.settings import env, logs, services, site
from monitor.settings.schedule import *
from monitor.settings.security import *

DEBUG = site.DEBUG
DATA_DIR = site.DATA_DIR
SITE_URL = site.SITE_URL
SECRET_KEY = site.SECRET_KEY
ALLOWED_HOSTS = site.ALLOWED_HOSTS
CSRF_TRUSTED_ORIGINS = site.CSRF_TRUSTED_ORIGINS
METRICS_TOKEN = env.text("BREATHBOARD_METRICS_TOKEN")
WEB_PROCESSES = env.number("BREATHBOARD_WEB_PROCESSES", 2, least=1)
LOGGING = logs.configuration()


INSTALLED_APPS = [
    "monitor.patients",
    "monitor.work",
    "monitor.accounts",
    "monitor.uploads",
    "monitor.vitals",
    "monitor.live",
    "monitor.live.bands",
    "monitor.alerts",
    "monitor.notifications",
    "monitor.care",
    "monitor.dashboard",
    "monitor.api",
    "monitor.demo",
    "monitor.operations",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_htmx",
    "ninja",
    *SECURITY_APPS,
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "monitor.operations.logs.log_requests",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    *SECURITY_MIDDLEWARE,
]

# Probes reach the web server directly, not through the proxy that ends TLS.
SECURE_REDIRECT_EXEMPT = [r"^(healthz|readyz|metrics)$"]

ROOT_URLCONF = "monitor.urls"
WSGI_APPLICATION = "monitor.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [site.TEMPLATE_DIR],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"

DATABASES = {"default": services.database()}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

STORAGES = {
    "default": services.file_storage(),
    "staticfiles": {"BACKEND": "monitor.operations.static.CollectedStorage"},
}
MEDIA_ROOT = DATA_DIR / "uploads"
FILE_UPLOAD_TEMP_DIR = DATA_DIR / "tmp"

STATIC_URL = "/static/"
STATIC_ROOT = DATA_DIR / "static"
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.AppDirectoriesFinder",
    "monitor.operations.static.PackageFinder",
]
WHITENOISE_USE_FINDERS = True
WHITENOISE_KEEP_ONLY_HASHED_FILES = True

globals().update(services.mail_server())
EMAIL_TIMEOUT = 15
DEFAULT_FROM_EMAIL = env.text("BREATHBOARD_EMAIL_FROM", f"breathboard@{urlsplit(SITE_URL).hostname}")

CELERY_BROKER_URL, CELERY_BROKER_TRANSPORT_OPTIONS = services.broker()
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_REJECT_ON_WORKER_LOST = True
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY_POLICY = {"max_retries": 1, "interval_start": 0}
CELERY_WORKER_CONCURRENCY = env.number("BREATHBOARD_WORKER_PROCESSES", min(os.cpu_count() or 1, 4), least=1)
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
