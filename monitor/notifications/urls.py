from django.urls import path

from monitor.notifications import views

app_name = "notifications"

urlpatterns = [
    path("alerts/alarm/", views.alarm, name="alarm"),
    path("notifications/", views.overview, name="channels"),
    path("notifications/add/", views.edit, name="add_channel"),
    path("notifications/<int:pk>/", views.edit, name="edit_channel"),
    path("notifications/<int:pk>/test/", views.send_test, name="test_channel"),
    path("notifications/<int:pk>/remove/", views.remove, name="remove_channel"),
]
