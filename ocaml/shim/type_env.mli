(** What the types of one unit stand for.

    A [.cmt] file keeps no environments, and rebuilding one for each expression
    is slow. Identifiers are unique within a unit, so a single environment that
    gathers every declaration serves all of it. *)

type t

val create : unit -> t

val add_signature : t -> Types.signature -> unit

val add_module : t -> Ident.t -> Types.module_type -> unit

val find : t -> Path.t -> Types.type_declaration option

val expand : t -> Types.type_expr -> Types.type_expr
(** Expands the abbreviations at the head of a type, as far as is possible. *)

val expand_module : t -> Types.module_type -> Types.module_type

val equal : t -> Types.type_expr -> Types.type_expr -> bool

val normalize_module : t -> Path.t -> Path.t
(** Follows module aliases, from [Stdlib.List] to [Stdlib__List]. *)

val field_types : Types.type_declaration -> Types.type_expr list
(** The types of all the fields of a record or a variant. *)

val is_unboxed : Types.type_declaration -> bool
