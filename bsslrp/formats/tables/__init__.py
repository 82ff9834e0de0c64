"""Tables as people keep them: CSV files and workbooks, their columns and their numbers."""
