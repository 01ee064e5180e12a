"""Echo state networks that store patterns and recall them under conceptors (Jaeger 2014).

Equation numbers are those of Kiefer (2019).
"""
