"""`fuzzyctl view`: a local page that follows rule files while they are edited.

`session` watches the files, and makes a `scene` of their last good saves. The page's questions
about a scene are answered by `description`, `points`, `surfaces` and `runs`, over `server`.
The scripts in `static/` only draw those answers.
"""
