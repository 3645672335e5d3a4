"""Kills a server at random moments, and checks that nothing which it acknowledged is lost."""
