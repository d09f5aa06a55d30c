"""What the readers share: unpacking, decoding, rows, numbers and messages."""
