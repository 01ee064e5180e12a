"""What knows no music: errors, files, paths, progress, threads and the plugin registry."""
