"""Staves go in, and who sings what comes out: one line of notes for each singer."""
