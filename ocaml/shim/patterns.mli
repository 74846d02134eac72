(** Exports patterns and literals. *)

val constant : Asttypes.constant -> Tree.constant

val export : Context.t -> Typedtree.pattern -> Tree.pattern
(** Numbers the variables that the pattern binds. Tuples and records become
    constructors, with a pattern for each field. *)

val any : Tree.pattern
