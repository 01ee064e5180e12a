"""What several languages use to turn spelling into phonemes."""
