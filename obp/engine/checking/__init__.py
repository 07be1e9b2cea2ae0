"""What checks a user's policy: a first run in Python, a second opinion compiled, and warnings."""
