"""From controllers to another tool's text, or to a refusal that names what it lacks."""
