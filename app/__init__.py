"""Studies, storage, jobs, access, files, pages, API and command line. Nothing here is a public Python name."""
