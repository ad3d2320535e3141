"""What a staffing promises for one real week, and how the last promise was kept."""
