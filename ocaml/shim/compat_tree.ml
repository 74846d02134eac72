open Typedtree

let pattern_binder (pattern : pattern) =
  match pattern.pat_desc with
#if OCAML >= 5.2
  | Tpat_var (ident, _, _) -> Some (ident, None)
  | Tpat_alias (inner, ident, _, _) -> Some (ident, Some inner)
#else
  | Tpat_var (ident, _) -> Some (ident, None)
  | Tpat_alias (inner, ident, _) -> Some (ident, Some inner)
#endif
  | _ -> None

let bound_variables binding =
#if OCAML >= 5.2
  let variable (ident, (name : string Location.loc), ty, _) = (ident, name.loc, ty) in
#else
  let variable (ident, (name : string Location.loc), ty) = (ident, name.loc, ty) in
#endif
  List.map variable (let_bound_idents_full [ binding ])

let string_literal (expression : Parsetree.expression) =
  match expression.pexp_desc with
#if OCAML >= 5.3
  | Pexp_constant { pconst_desc = Pconst_string (text, location, _); _ } -> Some (text, location)
#else
  | Pexp_constant (Pconst_string (text, location, _)) -> Some (text, location)
#endif
  | _ -> None

type changed =
  | Function of {
      label : Asttypes.arg_label;
      alternatives : value case list;
      partial : partial;
      nesting : Tree.nesting;
      attributes : attributes;
    }
  | Match of expression * computation case list * partial
  | Try of expression * value case list
  | Assert of expression
  | Other of string

#if OCAML >= 5.1
(* The pattern [(module M)] binds the module itself. Earlier, it bound a variable, and the code in
   its scope started with [let module M = (val M) in]. This puts that back. *)
let unpacking (type kind) (pattern : kind general_pattern) body =
  let unpacked = ref body in
  let unpack (pattern : pattern) ident package =
    let loc = pattern.pat_loc and val_type = pattern.pat_type in
    let val_uid = Types.Uid.internal_not_actually_unique in
    let description : Types.value_description =
      { val_type; val_kind = Val_reg; val_loc = loc; val_attributes = []; val_uid }
    in
    let node exp_desc = { body with exp_desc; exp_extra = []; exp_attributes = [] } in
    let name = Location.mkloc (Longident.Lident (Ident.name ident)) loc in
    let packed = node (Texp_ident (Pident ident, name, description)) in
    let mod_desc = Tmod_unpack ({ packed with exp_type = pattern.pat_type }, package) in
    let definition =
      { mod_desc; mod_loc = loc; mod_type = package; mod_env = body.exp_env; mod_attributes = [] }
    in
    unpacked :=
      node (Texp_letmodule (Some ident, Location.mknoloc None, Mp_present, definition, !unpacked))
  in
  let is_marked (part : pattern) =
    List.exists (function Tpat_unpack, _, _ -> true | _ -> false) part.pat_extra
  in
  (* With a constraint, the pattern is [_ as M], and the mark is on the [_]. *)
  let visit_value (part : pattern) =
    match (pattern_binder part, Compat.desc part.pat_type) with
    | Some (ident, (None | Some { pat_desc = Tpat_any; _ } as inner)), ty
      when List.exists is_marked (part :: Option.to_list inner) ->
        unpack part ident
          (match ty with Tpackage (path, _) -> Mty_ident path | _ -> Mty_signature [])
    | _ -> ()
  in
  let visit (type other) (part : other general_pattern) =
    match classify_pattern part with Value -> visit_value part | Computation -> ()
  in
  iter_general_pattern { f = visit } pattern;
  !unpacked
#else
let unpacking _ body = body
#endif

let under_pattern pattern case =
  let c_guard = Option.map (unpacking pattern) case.c_guard in
  { case with c_guard; c_rhs = unpacking pattern case.c_rhs }

let with_modules case = under_pattern case.c_lhs case

let default_mark = "#default"

let is_default_binding expression =
  List.exists (fun (it : attribute) -> it.attr_name.txt = default_mark) expression.exp_attributes

#if OCAML >= 5.3
let case c_lhs c_rhs = { c_lhs; c_cont = None; c_guard = None; c_rhs }
let total_match scrutinee cases = Texp_match (scrutinee, cases, [], Total)
#elif OCAML >= 5.2
let case c_lhs c_rhs = { c_lhs; c_guard = None; c_rhs }
let total_match scrutinee cases = Texp_match (scrutinee, cases, Total)
#endif

#if OCAML >= 5.2
let plain_nesting : Tree.nesting = Ends

(* [fun ?(p = default) -> body] becomes the case that earlier versions made of it:
   [opt -> let p = match opt with Some v -> v | None -> default in body]. *)
let with_default parameter (pattern : pattern) default body =
  let loc = parameter.fp_loc and ty = pattern.pat_type in
  let option = Predef.type_option ty and uid = Types.Uid.internal_not_actually_unique in
  let name ident = Location.mkloc (Longident.Lident (Ident.name ident)) loc in
  let as_pattern pat_desc pat_type : pattern =
    { pattern with pat_desc; pat_type; pat_extra = []; pat_attributes = [] }
  in
  let as_expression exp_desc exp_type =
    { default with exp_desc; exp_type; exp_extra = []; exp_attributes = [] }
  in
  let variable text val_type =
    let ident = Ident.create_local text in
    let description : Types.value_description =
      { val_type; val_kind = Val_reg; val_loc = loc; val_attributes = []; val_uid = uid }
    in
    ( as_pattern (Tpat_var (ident, Location.mkloc text loc, uid)) val_type,
      as_expression (Texp_ident (Pident ident, name ident, description)) val_type )
  in
  let alternative ident arguments result =
    let constructor = Env.find_ident_constructor ident Compat.initial_env in
    let tested = Tpat_construct (name ident, constructor, arguments, None) in
    case (as_computation_pattern (as_pattern tested option)) result
  in
  let bind_option, the_option = variable "*opt*" option in
  let bind_given, given = variable "*sth*" ty in
  let cases =
    [ alternative Predef.ident_some [ bind_given ] given; alternative Predef.ident_none [] default ]
  in
  let vb_expr = as_expression (total_match the_option cases) ty in
  let binding =
    { vb_pat = pattern; vb_expr; vb_rec_kind = Dynamic; vb_attributes = []; vb_loc = loc }
  in
  let mark = Ast_helper.Attr.mk (Location.mknoloc default_mark) (PStr []) in
  let exp_desc = Texp_let (Nonrecursive, [ binding ], body) in
  case bind_option { body with exp_desc; exp_attributes = [ mark ] }

(* Takes the first parameter off. The rest keeps the type of the whole, which is also an arrow. *)
let first_parameter whole parameters body =
  (* Modules are unpacked only where they can be used, so that nothing parts the parameters. *)
  let rest_from (start : Location.t) first rest =
    let (Tparam_pat pattern | Tparam_optional_default (pattern, _)) = first.fp_kind in
    let in_parameter parameter =
      match parameter.fp_kind with
      | Tparam_optional_default (own, default) ->
          { parameter with fp_kind = Tparam_optional_default (own, unpacking pattern default) }
      | Tparam_pat _ -> parameter
    in
    let body =
      match body with
      | Tfunction_body inner -> Tfunction_body (unpacking pattern inner)
      | Tfunction_cases all ->
          Tfunction_cases { all with cases = List.map (under_pattern pattern) all.cases }
    in
    let rest = List.map in_parameter rest in
    let exp_loc = { whole.exp_loc with loc_start = start.loc_start } in
    { whole with exp_desc = Texp_function (rest, body); exp_loc; exp_attributes = [] }
  in
  let taking parameter inner (nesting : Tree.nesting) =
    let only, partial =
      match parameter.fp_kind with
      | Tparam_pat pattern -> (case pattern inner, parameter.fp_partial)
      | Tparam_optional_default (pattern, default) ->
          (with_default parameter pattern default inner, Total)
    in
    let label = parameter.fp_arg_label and attributes = whole.exp_attributes in
    Function { label; alternatives = [ only ]; partial; nesting; attributes }
  in
  match (parameters, body) with
  | [], Tfunction_cases { cases; partial; attributes; _ } ->
      let alternatives = List.map with_modules cases in
      let attributes = if whole.exp_attributes = [] then attributes else whole.exp_attributes in
      Function { label = Nolabel; alternatives; partial; nesting = Ends; attributes }
  | [], Tfunction_body _ -> Other "a function without parameters"
  | [ last ], Tfunction_body inner ->
      let (Tparam_pat pattern | Tparam_optional_default (pattern, _)) = last.fp_kind in
      taking last (unpacking pattern inner) Ends
  | [ last ], Tfunction_cases { loc; _ } -> taking last (rest_from loc last []) Continues
  | first :: (next :: _ as rest), _ -> taking first (rest_from next.fp_loc first rest) Continues
#else
let plain_nesting : Tree.nesting = Inferred
#endif

let changed expression =
  match expression.exp_desc with
#if OCAML >= 5.2
  | Texp_function (parameters, body) -> first_parameter expression parameters body
#else
  | Texp_function { arg_label = label; cases; partial; _ } ->
      let alternatives = List.map with_modules cases and attributes = expression.exp_attributes in
      Function { label; alternatives; partial; nesting = Inferred; attributes }
#endif
#if OCAML >= 5.3
  | Texp_match (scrutinee, cases, [], partial) ->
      Match (scrutinee, List.map with_modules cases, partial)
  | Texp_try (body, cases, []) -> Try (body, List.map with_modules cases)
  | Texp_match _ | Texp_try _ -> Other "an effect handler"
#else
  | Texp_match (scrutinee, cases, partial) ->
      Match (scrutinee, List.map with_modules cases, partial)
  | Texp_try (body, cases) -> Try (body, List.map with_modules cases)
#endif
#if OCAML >= 5.1
  | Texp_assert (condition, _) -> Assert condition
#else
  | Texp_assert condition -> Assert condition
#endif
  | _ -> Other "a construct of a later OCaml"

let applied_to_unit application =
  match application.mod_desc with
#if OCAML >= 5.1
  | Tmod_apply_unit callee -> callee
#endif
  | _ -> invalid_arg "a module expression of a later OCaml"
