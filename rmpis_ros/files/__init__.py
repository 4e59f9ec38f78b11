"""Reading the text, YAML and CSV that people save, and writing files safely."""
