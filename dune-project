(lang dune 2.9)
