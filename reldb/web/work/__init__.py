"""Work off the request's thread: cached results, jobs, uploads and their temporary files."""
