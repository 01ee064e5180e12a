"""Sound files go in, and samples or ``Acoustics`` come out; and samples go out to files."""
