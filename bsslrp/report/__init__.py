"""Pages, pictures and tables made from a results folder."""
