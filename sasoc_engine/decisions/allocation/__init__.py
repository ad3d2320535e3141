"""The best service from a fixed pool of people or money, within one team and across several."""
