(** Numbers a unit's identifiers, and notes which are free in each closure.

    Numbers go up in the order of binding, so the free identifiers of a closure
    are those it uses whose number is below that of its own first binder. *)

type t

val create : Type_env.t -> t

val bind : t -> Ident.t -> Tree.value_class -> Tree.identifier
(** Gives the identifier a new number. *)

val bound : t -> Ident.t -> Tree.identifier
(** The number that the identifier was given last. *)

val restoring : t -> Ident.t option -> (unit -> 'a) -> 'a
(** Exports code that binds the identifier anew, and then gives it back its number. *)

val path : t -> Path.t -> Tree.path
(** A path that no closure needs to capture. *)

val use_module : t -> Path.t -> Tree.path
(** The path of a module or an exception, which a closure captures. *)

val use_value : t -> as_cell:bool -> Path.t -> Tree.path
(** [as_cell] says that the value is only read or assigned, as a [ref]. Any
    other use, and any use from an inner closure, lets a variable escape. *)

val closure : t -> (unit -> 'a) -> 'a * Tree.identifier array * int
(** Exports a closure. Also gives the identifiers that are free in it, and the
    number of values that it names and does not bind, in any unit. *)

val binders : t -> Tree.binder array

val in_closure : t -> bool
