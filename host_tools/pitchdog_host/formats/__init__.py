"""Readers and writers of files, ours and other people's."""
