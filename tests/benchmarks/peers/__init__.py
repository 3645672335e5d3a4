"""Other renderers, set up to draw the stage."""
