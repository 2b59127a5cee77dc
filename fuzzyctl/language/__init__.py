"""Rule files: from text to controllers, and back. Each part imports only those before it.

- `syntax/` turns FCL into a tree that keeps the place of every word.
- `analysis/` gives a tree its meaning in a dialect, and looks for likely mistakes.
- `formats/` parses and writes each file format, and lists them all in `registry`.
- `loading` and `editing` are what other packages call.

All of them add their findings to one `diagnostics.Report`, and go on.
"""
