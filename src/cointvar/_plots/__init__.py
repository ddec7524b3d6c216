"""Charts from frames and arrays, and their matplotlib figures. Matplotlib loads on first use."""
