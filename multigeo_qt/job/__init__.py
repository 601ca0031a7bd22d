"""The job folder, and what the steps do to it. No Qt."""
