"""`report.html`: its text, its charts and its templates."""
