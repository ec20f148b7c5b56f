"""Who is told of an alert or reminded to check in, and how the message gets there."""
