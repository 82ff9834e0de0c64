"""What each restart begins from: savings, elite plans and their children."""
