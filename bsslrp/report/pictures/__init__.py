"""Still pictures, drawn by Matplotlib."""
