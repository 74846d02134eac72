(** Every access to compiler-libs whose form differs between OCaml versions.
    A new version needs only another implementation of this interface. *)

open Typedtree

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

(** {1 Trees} *)

val pattern_binder : pattern -> (Ident.t * pattern option) option
(** The variable of [x] or [p as x], and [p]. *)

val bound_variables : value_binding -> (Ident.t * Location.t * Types.type_expr) list

val string_literal : Parsetree.expression -> (string * Location.t) option
(** Its text, and the location of what is between the quotes. *)

(** The forms of expression that have changed. *)
type changed =
  | Function of Asttypes.arg_label * value case list * partial
  | Match of expression * computation case list * partial
  | Try of expression * value case list
  | Assert of expression
  | Other of string  (** A noun phrase for a form that is not exported. *)

val changed : expression -> changed

val is_default_binding : expression -> bool
(** Whether it is the [let] that gives an optional parameter its default. *)

(** {1 Units} *)

val stdlib_env : unit -> Env.t
(** The environment in which a file starts. *)

val set_interface_loader : (string -> (string * Cmi_format.cmi_infos) option) -> unit
(** Decides which file and interface the name of a unit stands for. *)

val make_interface : string -> Types.signature -> Cmi_format.cmi_infos
(** What a [.cmi] file would hold for the unit of that name. *)

val type_structure : Env.t -> Parsetree.structure -> structure * Types.signature

val check_inclusion :
  Env.t -> string * Types.signature -> string * Types.signature -> unit
(** Raises the compiler's error unless the first file's signature matches the
    second's. *)
