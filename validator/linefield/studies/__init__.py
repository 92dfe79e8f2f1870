"""What the validation report computes."""
