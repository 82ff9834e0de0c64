"""The search over many days: sets of stations compete, and beneath them each day is routed on its own."""
