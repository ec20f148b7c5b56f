"""All of a patient's data as one zip, which the workers make and which is kept for a day."""
