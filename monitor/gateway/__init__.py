"""`breathboard send`: runs beside the patient, and needs neither the site's settings nor its database."""
