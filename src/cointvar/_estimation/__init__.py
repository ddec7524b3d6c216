"""The likelihood and its maximisation."""
