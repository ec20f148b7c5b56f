"""Plain functions from facts to findings, and from those to a status. None of them touches the database."""
