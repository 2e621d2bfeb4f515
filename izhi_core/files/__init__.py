"""The readers of the files that users hand us, as people and programs really save them.

Every data file goes through the same four steps, each of which is a folder:

1. `decode` turns the bytes into a grid of texts or into named arrays.
2. `tables` finds the table in them: its header, its rows and its columns.
3. `roles` says which column is the time, the weight, the neuron and so on.
4. `values` parses those columns, and checks each value.

`currents`, `edges`, `spikes`, `names` and `matrices` each take one kind of file through the steps.
`yaml_file` reads study files, which need only the first. `cells`, `units` and `headings` say what
one cell or one column's name means, and serve all steps.

One rule holds throughout: a guess that could change the numbers is never silent. It adds a warning
to the file's `Reading`, or the file is refused.
"""
