from django.urls import path

from monitor.uploads.views import follow_up, send

app_name = "uploads"
urlpatterns = [
    path("my-uploads/", send.mine, name="mine"),
    path("uploads/how-to-export/", send.export_steps, name="export_steps"),
    path("patients/<int:pk>/upload/", send.for_patient, name="for_patient"),
    path("patients/<int:pk>/uploads/", follow_up.sessions, name="sessions"),
    path("uploads/<int:pk>/answer/", follow_up.answer, name="answer"),
    path("uploads/<int:pk>/confirm/", follow_up.confirm, name="confirm"),
    path("uploads/<int:pk>/withdraw/", follow_up.withdraw, name="withdraw"),
]
