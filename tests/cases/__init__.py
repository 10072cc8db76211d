"""Scripted sessions with their expected verdicts, written from the manuals."""
