"""Risk models in the Open-PSA Model Exchange Format."""
