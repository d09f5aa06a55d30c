"""Edge lists and weight tables, with any labels."""
