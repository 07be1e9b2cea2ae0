"""The form of a policy, its helpers, and the built-in policies."""
