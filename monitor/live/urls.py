from django.urls import path

from monitor.live import views

app_name = "live"
urlpatterns = [
    path("patients/<int:pk>/devices/", views.device_list, name="devices"),
    path("patients/<int:pk>/devices/status/", views.panel, name="panel"),
    path("patients/<int:pk>/devices/break/", views.take_break, name="break"),
    path("devices/<int:pk>/remove/", views.remove, name="remove"),
]
