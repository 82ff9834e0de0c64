"""Battery-swap-station location and routing for a fleet of electric vans."""
