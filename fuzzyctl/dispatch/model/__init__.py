"""What a dispatch problem is: units, cost terms and constraints."""
