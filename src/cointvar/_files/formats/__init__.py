"""The file formats, each of which is converted to grids of cells."""
