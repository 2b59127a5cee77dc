"""What a rule file is scored on."""
