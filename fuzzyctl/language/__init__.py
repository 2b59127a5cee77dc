"""Rule files: from text to controllers, and back.

- `tokens` and `parsing` turn text into `syntax`, which keeps the place of every word.
- `reading` gives that a meaning, in a dialect, and `lint` looks for what was hardly meant.
- All of them put their findings into one `diagnostics.Report`, and go on.
- `formatter` lays syntax out again; `converting` and `writing` start from the controller.
- `loading` is what the rest of the package calls.
"""
