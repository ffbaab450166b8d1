"""Many files, each a job, into one table that a later run picks up."""
