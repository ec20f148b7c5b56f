"""Finds the files of an upload in folders, archives and workbooks."""
