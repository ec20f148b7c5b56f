"""What an upgrade makes of a ward in the middle of a shift."""

import json

import pytest

from tests.stack.version_2 import ALERTS

UPGRADE = """
import json, time_machine
from django.core.management import call_command
from tests.stack import version_2

def alerts():
    return [[one.pk, one.kind, one.state, one.note, one.summary] for one in Alert.objects.order_by("pk")]

with time_machine.travel(version_2.NOW, tick=False):
    version_2.fill()
    call_command("migrate", verbosity=0)
    found = {"migrated": alerts()}
    call_command("worker", "--burst")
    review = Review.objects.get(patient__mrn="1")
    found |= {"reviewed": alerts(), "messages": Delivery.objects.count(), "level": review.level}
    found["stays"] = list(review.patient.stays.values_list("ward__name", "since__day", "until__day"))
    found["kept"] = [Channel.objects.get().target, review.status.limits.rr_low]
    found["merged"] = list(Reading.objects.filter(source="spot").values_list("rr", "session__status"))
print(json.dumps(found))
"""


@pytest.mark.parametrize("engine", ["sqlite", "postgresql"])
def test_alerts_keep_their_ids_states_notes_and_words_and_nobody_is_told_again(engine, new_site, request):
    site = new_site()
    if engine == "postgresql":
        postgres = request.getfixturevalue("postgres")
        site.env["DATABASE_URL"] = postgres.url(postgres.new_database())
    found = json.loads(site.manage("shell", "-c", UPGRADE).splitlines()[-1])

    stored = [
        [pk, kind, state, "" if state == "open" else "Seen", words]
        for pk, (kind, state, _, _, words) in enumerate(ALERTS, 1)
    ]
    assert found["migrated"] == found["reviewed"] == stored
    assert (found["messages"], found["level"], found["kept"]) == (0, 0, ["desk@example.org", 7])
    assert found["merged"] == [[14.5, "done"]]
    assert found["stays"] == [["Alder", 18, 20], ["Birch", 20, 23], ["Alder", 8, None]]
