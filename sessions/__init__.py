"""Plans, the guided test, the job file, file formats and reports."""
