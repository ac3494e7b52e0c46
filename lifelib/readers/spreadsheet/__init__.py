"""All the guessing: the layout of a CSV, text or Excel file, and what its columns hold.

A file becomes `sheets` of cells. `panels` finds their columns of ages, `blocks` their runs of rows,
`headings` what each column says it holds, and `layout` whose each row is. For each table,
`quantities` then lets the numbers settle what the headings left open.
"""
