"""HTTP requests go in, and responses come out."""
