"""The service under load: `python -m loadtest.service`."""
