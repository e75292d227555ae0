"""What is open and how it looks now. It plans each frame as arrays, and knows no OpenGL."""
