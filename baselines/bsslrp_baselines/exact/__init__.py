"""The mixed-integer model, and lower bounds for instances that it cannot finish."""
