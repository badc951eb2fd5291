"""What every worker needs from the process that it runs in."""
