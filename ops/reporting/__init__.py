"""What the reports of the certifier, the auditor and the drill share: HTML and JUnit XML."""
