"""Whether a plan's stations and fleet also serve other days."""
