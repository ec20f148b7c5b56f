from django.urls import path

from monitor.alerts.views import responding, thresholds

app_name = "alerts"

urlpatterns = [
    path("alerts/", responding.alert_list, name="list"),
    path("alerts/<int:pk>/", responding.detail, name="detail"),
    path("alerts/<int:pk>/acknowledge/", responding.acknowledge, name="acknowledge"),
    path("alerts/<int:pk>/snooze/", responding.snooze, name="snooze"),
    path("alerts/<int:pk>/resolve/", responding.resolve, name="resolve"),
    path("patients/<int:pk>/resolve-past/", responding.resolve_past, name="resolve_past"),
    path("thresholds/previews/<int:pk>/", thresholds.progress, name="preview"),
    path("thresholds/", thresholds.overview, name="thresholds"),
    path("thresholds/site/", thresholds.for_site, name="site_thresholds"),
    path("thresholds/wards/<int:pk>/", thresholds.for_ward, name="ward_thresholds"),
    path("thresholds/patients/<int:pk>/", thresholds.for_patient, name="patient_thresholds"),
]
