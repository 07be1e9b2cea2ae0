"""The `obp` command."""
