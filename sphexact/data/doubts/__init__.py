"""Finds what may have been misread in the draft of a sample, and says so in sentences for the user."""
