"""Readers and writers, one module for each file format.

A write that fails raises OSError. The path is usually a draft, so only the caller can name the file for the user.
"""
