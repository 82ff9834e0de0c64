"""The ways to change a plan, among which the adaptive loop chooses."""
