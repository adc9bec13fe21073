"""Tables, from any source.

`layout.py` finds the table among lines of text, and `records.py` makes one of JSON's objects.
`kinds.py` then tells whether it holds points, roads, a matrix or strokes.
"""
