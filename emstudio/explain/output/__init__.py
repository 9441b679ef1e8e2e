"""The report of `emstudio fit`, and CSV files."""
