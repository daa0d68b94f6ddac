"""Compiled code, and the way to stop it. Nothing here knows of Sage."""
