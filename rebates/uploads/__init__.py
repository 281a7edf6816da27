"""Reading a data file, showing what was understood, and saving it once that is confirmed."""
