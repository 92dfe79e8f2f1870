"""Workbooks in xlsx, xls and ods."""
