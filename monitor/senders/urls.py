from django.urls import path

from monitor.senders import views

app_name = "senders"
urlpatterns = [
    path("patients/<int:pk>/connect/", views.connect, name="connect"),
    path("patients/<int:pk>/phone-apps/", views.apps, name="apps"),
]
