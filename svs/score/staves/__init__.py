"""Written parts go in, and their staves come out, each to be sung or played."""
