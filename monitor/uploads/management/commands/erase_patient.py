from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from monitor.patients.models import Patient
from monitor.uploads import retention
from monitor.uploads.errors import StorageUnavailable


class Command(BaseCommand):
    help = (
        "Erase one patient for good: record, sign-in, files, readings, observations, alerts and audit trail."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("record_number")
        parser.add_argument("--yes", "--no-input", action="store_true", help="do not ask first")

    def handle(self, *args: Any, record_number: str, yes: bool, **_: Any) -> None:
        patient = Patient.objects.filter(mrn=record_number).first()
        if patient is None:
            raise CommandError("No patient has that record number.")
        if not (yes or self._confirmed(patient)):
            raise CommandError("Nothing was erased. Type the record number when asked, or pass --yes.")
        try:
            retention.erase(patient)
        except StorageUnavailable as error:
            raise CommandError(
                f"The patient was not erased. {error} Run this again once that is put right."
            ) from None
        self.stdout.write("The patient was erased. Backups made earlier still hold their data.")

    def _confirmed(self, patient: Patient) -> bool:
        try:
            return input(f"Erase {patient.name} for good? Type the record number again: ") == patient.mrn
        except EOFError:
            return False
