"""The form of a policy, its helpers, and the built-in policies, which use only the public `obp`."""

from obp.policies.form import POLICIES, Policy

__all__ = ["POLICIES", "Policy"]
