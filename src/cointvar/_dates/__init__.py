"""Reading dates in their many written forms, and inferring their frequency."""
