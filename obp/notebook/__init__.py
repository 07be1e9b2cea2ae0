"""What notebooks need: parameters, reports and widgets."""
