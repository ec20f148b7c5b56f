"""The alarm that every staff page polls, and the channels that an admin sets up."""

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from monitor.accounts.idle import nameless
from monitor.notifications.alarm import alarm_of
from monitor.notifications.forms import ChannelForm
from monitor.notifications.models import Channel, Delivery
from monitor.notifications.outbox import note_outcome
from monitor.notifications.sending import NotSent, send
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, role_required, wards_for
from monitor.patients.forms.editing import edit_view
from monitor.patients.models import Role

RECENT_DELIVERIES = 20
admin_only = role_required(Role.ADMIN)


@nameless
@role_required(Role.NURSE, Role.ADMIN)
@require_safe
def alarm(request: SignedInRequest) -> HttpResponse:
    """What every staff page polls. It names nobody, so it is not audited."""
    return render(request, "notifications/_alarm.html", {"alarm": alarm_of(wards_for(request.user))})


@admin_only
@require_safe
def overview(request: SignedInRequest) -> HttpResponse:
    deliveries = (
        Delivery.objects.exclude(channel=None).select_related("channel").order_by("-pk")[:RECENT_DELIVERIES]
    )
    context = {"channels": Channel.objects.select_related("ward"), "deliveries": deliveries}
    return render(request, "notifications/channels.html", context)


@admin_only
@require_http_methods(["GET", "HEAD", "POST"])
@edit_view
def edit(request: SignedInRequest, pk: int | None = None) -> HttpResponse:
    channel = None if pk is None else get_object_or_404(Channel, pk=pk)
    tested_target = channel and channel.target
    form = ChannelForm(request.POST if request.method == "POST" else None, instance=channel)
    if not form.is_valid():
        return render(request, "notifications/channel_form.html", {"form": form, "channel": channel})
    if form.instance.target != tested_target:
        form.instance.tested = False
    saved = form.save()
    if channel:
        audit.record(request.user, "changed channel", detail=f"{saved}: {', '.join(form.changed_data)}")
    else:
        audit.record(request.user, "added channel", detail=saved.name)
    messages.success(request, f"{saved} is saved. Send a test to check that it works.")
    return redirect("notifications:channels")


@admin_only
@require_POST
def send_test(request: SignedInRequest, pk: int) -> HttpResponse:
    channel = get_object_or_404(Channel, pk=pk)
    audit.record(request.user, "tested channel", detail=channel.name)
    link = settings.SITE_URL + reverse("alerts:list")
    try:
        send(
            channel,
            "Breathboard: test",
            f"This is a test. No patient needs attention because of it.\n\n{link}\n",
        )
    except NotSent as error:
        note_outcome(channel, error)
        messages.error(request, f"The test to {channel} failed. {error}")
    else:
        note_outcome(channel, None)
        Channel.objects.filter(pk=pk).update(tested=True)
        messages.success(
            request, f"A test was sent to {channel}. Check that it arrived and that its link opens."
        )
    return redirect("notifications:channels")


@admin_only
@require_POST
def remove(request: SignedInRequest, pk: int) -> HttpResponse:
    channel = get_object_or_404(Channel, pk=pk)
    channel.delete()
    audit.record(request.user, "removed channel", detail=channel.name)
    messages.success(request, f"{channel} was removed.")
    return redirect("notifications:channels")
