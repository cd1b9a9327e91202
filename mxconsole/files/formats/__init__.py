"""Has one module for each file format. Each turns a source into batches of cells, as a profile says."""
