(** The compiler's trees, where they differ between OCaml versions. *)

open Typedtree

val pattern_binder : pattern -> (Ident.t * pattern option) option
(** The variable of [x] or [p as x], and [p]. *)

val bound_variables : value_binding -> (Ident.t * Location.t * Types.type_expr) list

val string_literal : Parsetree.expression -> (string * Location.t) option
(** Its text, and the location of what is between the quotes. *)

(** The forms of expression that have changed. *)
type changed =
  | Function of {
      label : Asttypes.arg_label;
      alternatives : value case list;
      partial : partial;
      nesting : Tree.nesting;
      attributes : attributes;  (** Those written on these cases. *)
    }  (** Of one parameter, with any others in its body. *)
  | Match of expression * computation case list * partial
  | Try of expression * value case list
  | Assert of expression
  | Other of string  (** A noun phrase for a form that is not exported. *)

val changed : expression -> changed

val unpacking : 'kind general_pattern -> expression -> expression
(** Code in the scope of a pattern, with a [let module] for each [(module M)]
    there, which reuses the variable's identifier. The cases that {!changed}
    gives have theirs already. *)

val with_modules : 'kind case -> 'kind case
(** Does the same to a case's guard and body. *)

val plain_nesting : Tree.nesting
(** That of a function of one parameter. *)

val is_default_binding : expression -> bool
(** Whether it is the [let] that gives an optional parameter its default. *)

val applied_to_unit : module_expr -> module_expr
(** The [F] of [F ()], which has had a form of its own since OCaml 5.1. *)
