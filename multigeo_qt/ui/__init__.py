"""The window. Widgets build steps and show results; they compute nothing and hold no analysis state."""
