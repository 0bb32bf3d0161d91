"""A file for each command. They read options and print, and nothing else."""
