"""The window and its input. The only code that imports glfw."""
