"""The common trends, and the data seen through them."""
