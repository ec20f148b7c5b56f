"""One module per export format. `dispatch.Reader` says what each defines."""
