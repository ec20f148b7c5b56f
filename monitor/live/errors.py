class Refused(Exception):
    """Nothing was stored, and the message says why."""

    def __init__(self, message: str, http_status: int = 422) -> None:
        super().__init__(message)
        self.http_status = http_status
