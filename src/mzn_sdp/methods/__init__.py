"""The methods: which stage runs when, and on which thread."""
