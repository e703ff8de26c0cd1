"""Kernel backlights and LEDs that stand for banks. service/exports.py keeps them up to date."""
