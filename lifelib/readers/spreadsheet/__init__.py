"""Work out the layout of a CSV, text or Excel file, and turn it into tidy rows.

A file becomes `sheets` of cells. `panels` finds their columns of ages, `blocks` their runs of rows,
`headings` what each column holds, and `layout` whose each row is.
"""
