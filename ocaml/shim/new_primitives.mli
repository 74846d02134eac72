(** The primitives of OCaml 5 that do what OCaml 4 could, in OCaml 4's terms,
    so that the later stages know one set of primitives. *)

val name : string -> string
(** The earlier name of a primitive that has been renamed. *)

val definition : Primitive.description -> Location.t -> Typedtree.expression option
(** An atomic operation, as a function on a [ref] that starts at the location's
    line. With one thread running, the two behave alike. *)
