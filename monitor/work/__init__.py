"""The one queue of work. Other apps say what each kind of job does."""
