"""From restrictions to a solved model, with its labelled estimates and standard errors."""
