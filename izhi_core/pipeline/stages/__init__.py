"""The code of the rules in `workflow/`: a file for each, with a function of the same name.

`simulate` and `replay` take their job, and write into the folder of runs that all studies share.
The others take `(job, out, executor)`, and write into the empty folder `out`.
Each file imports only what its stage needs, as imports take longer than many stages do.
"""
