"""The auditor: it judges what a member did, from the journal alone."""
