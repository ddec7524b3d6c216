"""One model of a printed result, and its text, HTML, LaTeX and JSON."""
