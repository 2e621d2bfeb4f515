"""The findings that open a report: evidence → claims → ranking → sentences.

1. Each kind of claim is one file, with a `Claim` class and a function that finds such claims in a
   `Sweep`. A claim is data: `Evidence`, and what the checks made of it.
2. `ranking.py` lists those functions, and puts what they find in order.
3. `render.py` turns each claim into a title, a limit and a table. The page, the CSV files, the
   notebook and the terminal all show these. No code reads a sentence.

To add a kind, write a file like `split.py` and name its function in `ranking.FINDERS`.
"""
