(** The constructors that a unit uses, and the declarations that they lead to. *)

type t

val create : Type_env.t -> Names.t -> t

val declaration : t -> Path.t -> int option
(** The position of a variant or record type. *)

val constant : t -> Types.constructor_description -> Tree.constant option
(** [()], [true] and [false] are exported as literals. *)

val constructor : t -> Types.constructor_description -> Tree.constructor

val record : t -> Types.label_description -> Tree.constructor
(** The constructor that holds a label. For an inline record, that is the
    variant's or the exception's own. *)

val tag : t -> string -> has_argument:bool -> Types.type_expr -> Tree.constructor
(** A tag of a polymorphic variant of the given type. *)

val extension_fields : Types.constructor_arguments -> Tree.field array

val all : t -> Tree.declaration array
