"""The search for a first balance that keeps every rule but the cycle time."""
