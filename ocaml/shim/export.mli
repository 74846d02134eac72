(** Turns the compiler's typed tree into a {!Tree.compilation_unit}. *)

val compilation_unit :
  source:string ->
  load_path:string list ->
  Typedtree.structure ->
  Typedtree.expression option ->
  Tree.compilation_unit
(** [source] is the file that the structure's locations name. The expression
    may use whatever the structure defines. *)
