"""Sets of customers that a fractional plan enters too seldom. The models and the bounds share them."""
