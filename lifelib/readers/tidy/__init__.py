"""The one way from tidy rows to life tables, for a DataFrame and for a file alike.

`rows` sorts the rows by whose they are. For each table, when it is wanted, `ages` and `columns`
turn its cells into arrays, `table` builds it, and `checks` compares it with the other columns.
"""
