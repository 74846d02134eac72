(** The compiler's types, environments and files, where they differ between
    OCaml versions. {!Compat_tree} does the same for its trees. *)

(** {1 Types} *)

val desc : Types.type_expr -> Types.type_desc

module Type_table : Hashtbl.S with type key = Types.type_expr
(** Tables keyed by the identity of a type's node. *)

val row_tags : Types.row_desc -> (string * Types.type_expr option) list
(** The tags that a polymorphic variant may have, with their arguments. *)

val row_is_closed : Types.row_desc -> bool

(** Where an inline record is declared. *)
type inline_record = In_variant of Path.t * string | In_extension of Path.t

val inline_record : Types.label_description -> inline_record option

(** {1 Units} *)

val initial_env : Env.t
(** The predefined types and exceptions alone. *)

val set_interface_loader : (string -> (string * Cmi_format.cmi_infos) option) -> unit
(** Decides which file and interface the name of a unit stands for. *)

val load_path : Cmt_format.cmt_infos -> string list

val type_structure : Env.t -> Parsetree.structure -> Typedtree.structure * Types.signature

val check_inclusion : Env.t -> string * Types.signature -> string * Types.signature -> unit
(** Raises the compiler's error unless the first file's signature matches the
    second's. *)

(** {1 Evaluation} *)

val omission_keeps_order : bool
(** Whether arguments still run from right to left when a labelled one is left
    out. *)
