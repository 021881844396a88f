"""The compiled inner loops. They see only arrays, allocate nothing, and know no rule by name."""
