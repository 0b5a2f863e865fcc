"""Re-check a certificate, with no code from the solver."""

from salbsd.verify.checker import Verdict, Verification, verify

__all__ = ["Verdict", "Verification", "verify"]
