from django.urls import path

from monitor.dashboard.views import (
    accuracy,
    board,
    downloads,
    minute,
    observation_chart,
    observations,
    patient,
    statistics,
    trend,
)

app_name = "dashboard"

urlpatterns = [
    path("board/", board.board, name="board"),
    path("board/wall/", board.wall, name="wall"),
    path("board/handover/", board.handover, name="handover"),
    path("statistics/", statistics.statistics, name="statistics"),
    path("accuracy/", accuracy.accuracy, name="accuracy"),
    path("patients/<int:pk>/", patient.patient, name="patient"),
    path("patients/<int:pk>/trend.json", trend.trend, name="trend"),
    path("patients/<int:pk>/readings/", trend.readings, name="readings"),
    path("patients/<int:pk>/readings/<int:seconds>/", minute.minute, name="minute"),
    path("patients/<int:pk>/readings/<int:seconds>/methods/", minute.other_methods, name="other_methods"),
    path("patients/<int:pk>/readings.csv", downloads.readings_csv, name="readings_csv"),
    path("patients/<int:pk>/export/", downloads.export, name="export"),
    path("patients/<int:pk>/export.zip", downloads.export_zip, name="export_zip"),
    path("patients/<int:pk>/observations/", observations.observations, name="observations"),
    path("patients/<int:pk>/chart/", observation_chart.observation_chart, name="chart"),
    path("patients/<int:pk>/observations/<int:observation_pk>/strike/", observations.strike, name="strike"),
]
