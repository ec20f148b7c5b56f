"""How well the watches agree with the nurses' counts."""
