from django.urls import path

from monitor.live import views
from monitor.live.bands.views import connect
from monitor.live.phones.views import apps

app_name = "live"
urlpatterns = [
    path("patients/<int:pk>/devices/", views.device_list, name="devices"),
    path("patients/<int:pk>/devices/status/", views.panel, name="panel"),
    path("patients/<int:pk>/devices/break/", views.take_break, name="break"),
    path("devices/<int:pk>/remove/", views.remove, name="remove"),
    path("patients/<int:pk>/connect/", connect, name="connect"),
    path("patients/<int:pk>/phone-apps/", apps, name="apps"),
]
