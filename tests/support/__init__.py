"""What the test files share: the program, a few models, and an independent solver."""
