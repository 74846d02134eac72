open Types

type t = {
  env : Type_env.t;
  named : (Path.t, Tree.value_class) Hashtbl.t;
  holds_code : (Path.t, bool) Hashtbl.t;
}

let create env =
  let named = Hashtbl.create 64 in
  let set (value_class : Tree.value_class) =
    List.iter (fun path -> Hashtbl.add named path value_class)
  in
  let open Predef in
  set Integer [ path_int ];
  set Text [ path_string; path_bytes ];
  set Scalar [ path_char ];
  set Float [ path_float ];
  set Boxed_integer [ path_int32; path_int64; path_nativeint ];
  set Other [ path_lazy_t ];
  set Array [ path_array; path_floatarray; Pdot (Pident (Ident.create_persistent "Rarray"), "t") ];
  { env; named; holds_code = Hashtbl.create 64 }

let of_name t path : Tree.value_class =
  match Hashtbl.find_opt t.named path with
  | Some known -> known
  | None ->
      let value_class : Tree.value_class =
        match Type_env.find t.env path with
        | Some { type_immediate = Always; _ } -> Scalar
        | Some declaration when Type_env.is_unboxed declaration -> Abstract
        | Some { type_kind = Type_record (_, Record_float); _ } -> Float_record
        | Some { type_kind = Type_record _ | Type_variant _ | Type_open; _ } -> Other
        | Some _ | None -> Abstract
      in
      Hashtbl.add t.named path value_class;
      value_class

let rec shows_arrow t depth ty =
  depth > 0
  &&
  match Compat.desc (Type_env.expand t.env ty) with
  | Tarrow _ -> true
  | Ttuple types | Tconstr (_, types, _) -> List.exists (shows_arrow t (depth - 1)) types
  | _ -> false

let of_type t ty : Tree.value_class =
  let of_parts plain parts : Tree.value_class =
    if List.exists (shows_arrow t 5) parts then Holds_function else plain
  in
  match Compat.desc (Type_env.expand t.env ty) with
  | Tarrow _ -> Function
  | Ttuple parts -> of_parts Other parts
  | Tconstr (path, arguments, _) -> (
      match of_name t path with
      | (Other | Abstract | Float_record) as plain -> of_parts plain arguments
      | known -> known)
  | Tvar _ | Tunivar _ -> Abstract
  | Tvariant row
    when Compat.row_is_closed row
         && List.for_all (fun (_, argument) -> Option.is_none argument) (Compat.row_tags row) ->
      Scalar
  | _ -> Other

(* Whether a value of one of these types can hold a function, a suspension or an object. *)
let can_hold_code t types =
  let visited = Hashtbl.create 1 and rows = Compat.Type_table.create 1 in
  let rec in_type ty =
    match Compat.desc ty with
    | Tarrow _ | Tobject _ | Tpackage _ -> true
    | Tpoly (body, _) -> in_type body
    | (Ttuple _ | Tconstr _ | Tvariant _) when Compat.Type_table.mem rows ty -> false
    | Ttuple parts -> in_parts ty parts
    | Tconstr (path, arguments, _) -> in_name path || in_parts ty arguments
    | Tvariant row -> in_parts ty (List.filter_map snd (Compat.row_tags row))
    | _ -> false
  and in_parts ty = function
    | [] -> false
    | parts ->
        Compat.Type_table.add rows ty ();
        List.exists in_type parts
  and in_name path =
    match Hashtbl.find_opt t.holds_code path with
    | Some known -> known
    | None when Hashtbl.mem visited path -> false
    | None ->
        Hashtbl.add visited path ();
        let in_declaration declaration =
          List.exists in_type
            (Option.to_list declaration.type_manifest @ Type_env.field_types declaration)
        in
        let found =
          Path.same path Predef.path_lazy_t
          || Option.fold ~none:false ~some:in_declaration (Type_env.find t.env path)
        in
        if found then Hashtbl.add t.holds_code path true;
        found
  in
  let found = List.exists in_type types in
  if not found then Hashtbl.iter (fun path () -> Hashtbl.add t.holds_code path false) visited;
  found

(* At most [limit] parameters, and the result. *)
let rec split_arrows limit ty =
  match Compat.desc ty with
  | Tarrow (_, parameter, rest, _) when limit > 0 ->
      let parameters, result = split_arrows (limit - 1) rest in
      (parameter :: parameters, result)
  | _ -> ([], ty)

(* A cyclic type shows arrows without end. *)
let most_arrows = 1000

let shown_arrows env ty = split_arrows most_arrows (Type_env.expand env ty)

let of_types t types = Array.map (of_type t) (Array.of_list types)

let arrows t ty = of_types t (fst (shown_arrows t.env ty))

let make_signature t (parameters, result) : Tree.signature =
  {
    parameters = of_types t parameters;
    result = of_type t result;
    calls_back = can_hold_code t parameters;
  }

let signature t ty = make_signature t (shown_arrows t.env ty)

let subject t name (parameters, result) : Tree.subject =
  match (name, parameters) with
  | ("%identity" | "%opaque"), [ only ] when Type_env.equal t.env only result -> Own_result
  | ("%field0" | "%field1" | "%setfield0" | "%incr" | "%decr"), first :: _ -> (
      match Compat.desc (Type_env.expand t.env first) with
      | Ttuple parts -> Tuple (List.length parts)
      | Tconstr (path, _, _) -> (
          match Type_env.find t.env path with
          | Some { type_kind = Type_record ([ { ld_mutable = Mutable; _ } ], _); _ } -> Reference
          | _ -> Other)
      | _ -> Other)
  | _ -> Other

let primitive t (description : Primitive.description) ty : Tree.primitive =
  let parts = split_arrows description.prim_arity (Type_env.expand t.env ty) in
  let signature = make_signature t parts in
  (* Performing an effect runs a handler, which its type does not show. *)
  let performs = List.mem description.prim_name [ "%perform"; "%reperform" ] in
  {
    primitive_name = Utf8.repair (New_primitives.name description.prim_name);
    signature = { signature with calls_back = signature.calls_back || performs };
    subject = subject t description.prim_name parts;
  }
