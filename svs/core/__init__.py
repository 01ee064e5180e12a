"""Infrastructure with no musical content: errors, files, paths, progress, threads and plugins."""
