"""Signing in, second factors and rate limits."""
