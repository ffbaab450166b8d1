"""The job runner behind batches, clusters and the service: one process per job, under limits."""
