(** Turns the compiler's typed tree into a {!Tree.compilation_unit}. *)

val compilation_unit :
  source:string ->
  load_path:string list ->
  describes_types:bool ->
  written:Parsetree.structure ->
  interface:Parsetree.signature option ->
  Typedtree.structure ->
  Typedtree.expression option ->
  Tree.compilation_unit
(** [source] is the file that the structure's locations name. The expression
    may use whatever the structure defines. [written] and [interface] are
    searched for attributes. The interface is empty if the unit has none, and
    [None] if it has one that cannot be found. *)
