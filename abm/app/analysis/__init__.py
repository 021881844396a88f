"""The analyst's path: my city, my data, fit, policies, brief.

Each step is carried out by the `abm` commands themselves, in the analysis's folder. So the commands that
the analyst downloads are the ones that made the figures. The pages are plain forms, and all that they show
is on disk, so a reload or a restart loses nothing.

`workspace` is the folder, `plan` turns the analyst's entries into commands, `jobs` runs those, `views` says
what each page shows, and `routes` answers the browser.
"""
