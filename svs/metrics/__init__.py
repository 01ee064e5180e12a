"""Objective measures of synthesized singing, and their confidence intervals."""
