(** Finds the attributes that are meant for this tool.

    A sweep over the parse tree finds every one, and takes it to be misplaced
    unless it is on a [val]. Those that the export then meets on a binding, an
    [external] or a [match] are attached there. So none can be overlooked. *)

type t

val create : (Location.t -> Tree.span) -> t

val sweep_structure : t -> Parsetree.structure -> unit

val sweep_signature : t -> Parsetree.signature -> unit

val attach : t -> Parsetree.attributes -> (unit -> Tree.target) -> int array
(** Gives a target to those that are meant for this tool, and returns their
    positions in {!all}. *)

val describe : t -> int array -> (unit -> Tree.function_type option) -> unit
(** Gives the type of their target to those that assume a cost. *)

val hides : Parsetree.attributes -> bool
(** Whether they mark code as the output of a ppx. *)

val asks_to_inline : Parsetree.attributes -> bool

val all : t -> Tree.attribute array
