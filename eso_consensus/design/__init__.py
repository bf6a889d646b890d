"""The theorems and tuning rules, as functions of plain numbers."""
