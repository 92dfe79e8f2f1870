"""Spreadsheets that people type."""
