"""The methods: one scheduler, and the techniques that it shares the threads among."""
