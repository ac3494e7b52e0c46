"""The one way from tidy rows to life tables, for a DataFrame and for a file alike.

It is told what each column holds, and guesses none. `rows` sorts the rows by whose they are. For
each table, when it is wanted, `by_age` turns its cells into arrays, `numbers` gives them their
roles, `assembly` builds it, and `cross_checks` compares it with the other columns.
"""
