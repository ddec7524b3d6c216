"""The model class and its labelled results."""
