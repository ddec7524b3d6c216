"""Linear algebra on arrays with leading batch axes."""
