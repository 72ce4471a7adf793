"""Who may log in, as the record has it. A configuration proposes changes, and cannot undo a withdrawal (OPS-5)."""
