from django.urls import include, path

from monitor.dashboard.views.home import home

urlpatterns = [
    # First, because devices make most of the requests.
    path("", include("monitor.api.urls")),
    path("", home, name="home"),
    path("", include("monitor.operations.urls")),
    path("", include("monitor.dashboard.urls")),
    path("", include("monitor.patients.urls")),
    path("", include("monitor.accounts.urls")),
    path("", include("monitor.accounts.auth_urls")),
    path("", include("monitor.uploads.urls")),
    path("", include("monitor.alerts.urls")),
    path("", include("monitor.notifications.urls")),
    path("", include("monitor.live.urls")),
    path("", include("monitor.care.urls")),
]

handler400 = "monitor.api.failures.bad_request"
handler500 = "monitor.api.failures.server_error"
