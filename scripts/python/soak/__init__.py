"""A long, mixed load on one server, to show that it leaks nothing."""
