from celery import shared_task
from django.contrib.sessions.backends.db import SessionStore
from django.utils import timezone

from monitor.accounts.models import Invitation, SentForm
from monitor.accounts.sent_forms import REMEMBERED_FOR


@shared_task
def forget_expired() -> None:
    SessionStore.clear_expired()
    Invitation.objects.filter(expires_at__lt=timezone.now()).delete()
    SentForm.objects.filter(sent_at__lt=timezone.now() - REMEMBERED_FOR).delete()
