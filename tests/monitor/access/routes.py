"""Who may use each route. A new route fails the walk until it has a line here.

Every route is aimed at one patient's records, at that patient's ward, or at that ward's nurse.
"""

from typing import NamedTuple

ADMIN = {"admin"}
CARE_TEAM = ADMIN | {"nurse"}
CARE_TEAM_AND_PATIENT = CARE_TEAM | {"patient"}
STAFF = CARE_TEAM | {"other_nurse"}
PATIENTS = {"patient", "other_patient"}
SIGNED_IN = STAFF | PATIENTS
ANYONE = SIGNED_IN | {"anonymous", "deactivated"}


class Route(NamedTuple):
    """
    Attributes:
        allowed: Everybody else must be refused, whatever the method.
        arguments: Names of the ids in `World.ids` that fill the address.
        address: For a route that cannot be reversed, with those names in braces.
        body: JSON that passes validation, so that a refusal can only be about access.
        nothing_there: It answers 404 even to those allowed, in the state that the walk sets up.
    """

    allowed: set[str]
    arguments: str = ""
    address: str = ""
    body: dict | None = None
    nothing_there: bool = False


ROUTES = {
    "home": Route(SIGNED_IN),
    "operations:health": Route(ANYONE),
    "operations:ready": Route(ANYONE),
    "operations:metrics": Route(set()),
    # Signing in
    "account_login": Route(ANYONE),
    "account_logout": Route(ANYONE),
    "account_inactive": Route(ANYONE),
    "account_reauthenticate": Route(SIGNED_IN),
    "account_change_password": Route(SIGNED_IN),
    "account_set_password": Route(ANYONE),
    "account_reset_password": Route(ANYONE),
    "account_reset_password_done": Route(ANYONE),
    "account_reset_password_from_key": Route(ANYONE, "nurse guess"),
    "account_reset_password_from_key_done": Route(ANYONE),
    "mfa_index": Route(ANYONE),
    "mfa_authenticate": Route(ANYONE),
    "mfa_reauthenticate": Route(SIGNED_IN),
    "mfa_activate_totp": Route(SIGNED_IN),
    "mfa_deactivate_totp": Route(SIGNED_IN, nothing_there=True),
    "mfa_view_recovery_codes": Route(SIGNED_IN, nothing_there=True),
    "mfa_generate_recovery_codes": Route(SIGNED_IN),
    "openid_connect_login": Route(set(), "guess"),
    "openid_connect_callback": Route(set(), "guess"),
    # Accounts
    "accounts:invitation": Route(set(), "guess"),
    "accounts:security": Route(SIGNED_IN),
    "accounts:alive": Route(SIGNED_IN),
    "accounts:end_other_sessions": Route(SIGNED_IN),
    "accounts:new_token": Route(SIGNED_IN),
    "accounts:revoke_token": Route(CARE_TEAM, "token"),
    "accounts:staff": Route(ADMIN),
    "accounts:add_staff": Route(ADMIN),
    "accounts:totp_rule": Route(ADMIN),
    "accounts:invite_patient": Route(ADMIN, "patient"),
    "accounts:edit": Route(ADMIN, "nurse"),
    "accounts:reset_password": Route(ADMIN, "nurse"),
    "accounts:set_active": Route(ADMIN, "nurse"),
    "accounts:remove_totp": Route(ADMIN, "nurse"),
    # Wards and patients
    "patients:wards": Route(ADMIN),
    "patients:add_ward": Route(ADMIN),
    "patients:ward": Route(ADMIN, "ward"),
    "patients:delete_ward": Route(ADMIN, "ward"),
    "patients:add_beds": Route(ADMIN, "ward"),
    "patients:remove_bed": Route(ADMIN, "bed"),
    "patients:list": Route(ADMIN),
    "patients:admit": Route(ADMIN),
    "patients:edit": Route(ADMIN, "patient"),
    "patients:move": Route(ADMIN, "patient"),
    "patients:discharge": Route(ADMIN, "patient"),
    "patients:flags": Route(CARE_TEAM, "patient"),
    "patients:audit": Route(ADMIN),
    "patients:download_audit": Route(ADMIN),
    # The ward
    "dashboard:board": Route(STAFF),
    "dashboard:wall": Route(STAFF),
    "dashboard:handover": Route(STAFF),
    "dashboard:accuracy": Route(ADMIN),
    "dashboard:patient": Route(CARE_TEAM, "patient"),
    "dashboard:trend": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "dashboard:readings": Route(CARE_TEAM, "patient"),
    "dashboard:minute": Route(CARE_TEAM, "patient minute"),
    "dashboard:other_methods": Route(CARE_TEAM, "patient minute"),
    "dashboard:readings_csv": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "dashboard:export": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "dashboard:export_zip": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "dashboard:observations": Route(CARE_TEAM, "patient"),
    "dashboard:strike": Route(CARE_TEAM, "patient observation"),
    "dashboard:chart": Route(CARE_TEAM, "patient"),
    # Care at home
    "care:check_in": Route(PATIENTS),
    "care:advice": Route(PATIENTS),
    "care:advice_for": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "care:admit": Route(STAFF),
    "care:check_in_for": Route(CARE_TEAM, "patient"),
    "care:schedule": Route(CARE_TEAM, "patient"),
    "care:record": Route(CARE_TEAM, "patient"),
    "care:timeline": Route(CARE_TEAM, "patient"),
    "care:call": Route(CARE_TEAM, "patient"),
    "care:strike_check_in": Route(CARE_TEAM, "patient check_in"),
    "care:strike": Route(CARE_TEAM, "patient note"),
    "care:invite": Route(CARE_TEAM, "patient"),
    "care:discharge": Route(CARE_TEAM, "patient"),
    # Uploads
    "uploads:export_steps": Route(SIGNED_IN),
    "uploads:mine": Route(PATIENTS),
    "uploads:for_patient": Route(CARE_TEAM, "patient"),
    "uploads:sessions": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "uploads:answer": Route(CARE_TEAM_AND_PATIENT, "session"),
    "uploads:confirm": Route(CARE_TEAM, "session"),
    "uploads:withdraw": Route(CARE_TEAM, "session"),
    # Devices
    "live:devices": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "live:panel": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "live:break": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "live:remove": Route(CARE_TEAM_AND_PATIENT, "device"),
    # Senders
    "live:connect": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "live:apps": Route(CARE_TEAM_AND_PATIENT, "patient"),
    # Alerts
    "alerts:list": Route(STAFF),
    "notifications:alarm": Route(STAFF),
    "alerts:detail": Route(CARE_TEAM, "alert"),
    "alerts:acknowledge": Route(CARE_TEAM, "alert"),
    "alerts:snooze": Route(CARE_TEAM, "alert"),
    "alerts:resolve": Route(CARE_TEAM, "alert"),
    "alerts:resolve_past": Route(CARE_TEAM, "patient"),
    "alerts:preview": Route(ADMIN, "preview"),
    "alerts:thresholds": Route(ADMIN),
    "alerts:site_thresholds": Route(ADMIN),
    "alerts:ward_thresholds": Route(ADMIN, "ward"),
    "alerts:patient_thresholds": Route(ADMIN, "patient"),
    "notifications:channels": Route(ADMIN),
    "notifications:add_channel": Route(ADMIN),
    "notifications:edit_channel": Route(ADMIN, "channel"),
    "notifications:test_channel": Route(ADMIN, "channel"),
    "notifications:remove_channel": Route(ADMIN, "channel"),
    "dashboard:statistics": Route(ADMIN),
    # REST
    "api:openapi-json": Route(ANYONE),
    "api:openapi-view": Route(ANYONE),
    "api:api-root": Route(set()),
    "api-unknown": Route(set()),
    "api:list_wards": Route(SIGNED_IN),
    "api:list_patients": Route(SIGNED_IN, body={"mrn": "N-1", "name": "New", "ward_id": 1}),
    "api:get_patient": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "api:discharge_patient": Route(CARE_TEAM, "patient", body={"confirm": True}),
    "api:check_ins": Route(CARE_TEAM_AND_PATIENT, "patient", body={"feeling": "worse"}),
    "api:get_news2": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "api:sessions": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "api:confirm_sampling_rate": Route(CARE_TEAM, "session"),
    "api:get_session": Route(CARE_TEAM_AND_PATIENT, "session"),
    "api:list_readings": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "api:observations": Route(CARE_TEAM_AND_PATIENT, "patient", body={"rr": 16}),
    "api:strike_observation": Route(CARE_TEAM, "observation", body={"reason": "Wrong patient"}),
    "api:write_note": Route(CARE_TEAM, "patient", body={"text": "Seen"}),
    "api:strike_check_in": Route(CARE_TEAM, "check_in", body={"reason": "Wrong patient"}),
    "api:strike_note": Route(CARE_TEAM, "note", body={"reason": "Wrong patient"}),
    "api:list_alerts": Route(SIGNED_IN),
    "api:list_patient_alerts": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "api:get_alert": Route(CARE_TEAM_AND_PATIENT, "alert"),
    "api:acknowledge_alert": Route(CARE_TEAM, "alert"),
    "api:snooze_alert": Route(CARE_TEAM, "alert", body={"minutes": 30}),
    "api:resolve_alert": Route(CARE_TEAM, "alert"),
    "api:site_thresholds": Route(STAFF),
    "api:ward_thresholds": Route(CARE_TEAM, "ward"),
    "api:patient_thresholds": Route(CARE_TEAM, "patient"),
    "api:devices": Route(CARE_TEAM_AND_PATIENT, "patient", body={"name": "Armband"}),
    "api:revoke_device": Route(CARE_TEAM_AND_PATIENT, "device"),
    # No person's token or session will do here.
    "api:ingest_samples": Route(set()),
    "api:ingest_polar": Route(set()),
    "api:ingest_break": Route(set()),
    "api:ingest_files": Route(set()),
    "api:ingest_health_auto_export": Route(set()),
    "api:ingest_hc_webhook": Route(set()),
    # FHIR
    "fhir:metadata": Route(ANYONE),
    "fhir:unknown": Route(set()),
    "fhir:patients": Route(SIGNED_IN, address="/fhir/Patient"),
    "fhir:patient": Route(CARE_TEAM_AND_PATIENT, "patient"),
    "fhir:observations": Route(CARE_TEAM_AND_PATIENT, address="/fhir/Observation?patient={patient}"),
    "fhir:observation": Route(CARE_TEAM_AND_PATIENT, "resource"),
}
