"""Dates as people spell them, and the calendars that they fall on."""
