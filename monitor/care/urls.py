from django.urls import path

from monitor.care.views import check_in, record, stay, striking, timeline

app_name = "care"
urlpatterns = [
    path("check-in/", check_in.own, name="check_in"),
    path("advice/", check_in.advice, name="advice"),
    path("admit/", stay.admit, name="admit"),
    path("patients/<int:pk>/advice/", check_in.advice_for, name="advice_for"),
    path("patients/<int:pk>/check-in/", check_in.for_patient, name="check_in_for"),
    path("patients/<int:pk>/check-in-times/", record.schedule, name="schedule"),
    path("patients/<int:pk>/record/", record.record, name="record"),
    path("patients/<int:pk>/timeline/", timeline.whole, name="timeline"),
    path("patients/<int:pk>/call/", timeline.call, name="call"),
    path("patients/<int:pk>/notes/<int:note_pk>/strike/", striking.note, name="strike"),
    path("patients/<int:pk>/check-ins/<int:check_in_pk>/strike/", striking.check_in, name="strike_check_in"),
    path("patients/<int:pk>/invitation/", stay.invite, name="invite"),
    path("patients/<int:pk>/discharge/", stay.discharge, name="discharge"),
]
