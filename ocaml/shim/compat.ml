(* OCaml 4.13. *)

open Typedtree

let desc ty = (Btype.repr ty).desc

module Type_table = Hashtbl.Make (struct
  type t = Types.type_expr

  let equal a b = Btype.repr a == Btype.repr b
  let hash ty = (Btype.repr ty).id land max_int
end)

let row_tags row =
  let tag (name, field) =
    match Btype.row_field_repr field with
    | Rpresent argument -> Some (name, argument)
    | Reither (_, arguments, _, _) -> Some (name, List.nth_opt arguments 0)
    | Rabsent -> None
  in
  List.filter_map tag (Btype.row_repr row).row_fields

let row_is_closed row = (Btype.row_repr row).row_closed

type inline_record = In_variant of Path.t * string | In_extension of Path.t

let inline_record (label : Types.label_description) =
  match desc label.lbl_res with
  | Tconstr (path, _, _) -> (
      match Path.constructor_typath path with
      | Regular _ -> None
      | Cstr (variant, name) -> Some (In_variant (variant, name))
      | Ext _ | LocalExt _ -> Some (In_extension path))
  | _ -> None

let pattern_binder (pattern : pattern) =
  match pattern.pat_desc with
  | Tpat_var (ident, _) -> Some (ident, None)
  | Tpat_alias (inner, ident, _) -> Some (ident, Some inner)
  | _ -> None

let bound_variables binding =
  let variable (ident, (name : string Location.loc), ty) = (ident, name.loc, ty) in
  List.map variable (let_bound_idents_full [ binding ])

let string_literal (expression : Parsetree.expression) =
  match expression.pexp_desc with
  | Pexp_constant (Pconst_string (text, location, _)) -> Some (text, location)
  | _ -> None

type changed =
  | Function of Asttypes.arg_label * value case list * partial
  | Match of expression * computation case list * partial
  | Try of expression * value case list
  | Assert of expression
  | Other of string

let changed expression =
  match expression.exp_desc with
  | Texp_function { arg_label; cases; partial; _ } -> Function (arg_label, cases, partial)
  | Texp_match (scrutinee, cases, partial) -> Match (scrutinee, cases, partial)
  | Texp_try (body, cases) -> Try (body, cases)
  | Texp_assert condition -> Assert condition
  | _ -> Other "a construct of a later OCaml"

let is_default_binding expression =
  List.exists
    (fun (attribute : attribute) -> attribute.attr_name.txt = "#default")
    expression.exp_attributes

let stdlib_env () =
  match Env.open_pers_signature "Stdlib" Env.initial_safe_string with
  | Ok env -> env
  | Error `Not_found ->
      Location.raise_errorf "The OCaml standard library is not in %s" Config.standard_library

let set_interface_loader load =
  Persistent_env.Persistent_signature.load :=
    fun ~unit_name ->
      Option.map
        (fun (filename, cmi) -> { Persistent_env.Persistent_signature.filename; cmi })
        (load unit_name)

let make_interface name signature =
  Btype.cleanup_abbrev ();
  Subst.reset_for_saving ();
  let cmi_sign = Subst.signature Make_local (Subst.for_saving Subst.identity) signature in
  { Cmi_format.cmi_name = name; cmi_sign; cmi_crcs = []; cmi_flags = [] }

let type_structure env parsed =
  let structure, signature, names, final_env = Typemod.type_structure env parsed in
  (structure, Typemod.Signature_names.simplify final_env names signature)

let check_inclusion env (source, actual) (interface, declared) =
  ignore (Includemod.compunit env ~mark:Mark_neither source actual interface declared)
