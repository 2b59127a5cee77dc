"""Reads and writes the FuzzyLite Language, `.fll`."""
