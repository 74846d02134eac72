open Types

type t = {
  env : Type_env.t;
  declarations : Declarations.t;
  by_path : (Path.t, int) Hashtbl.t;
  definitions : (int, Tree.type_definition) Hashtbl.t;
}

(* What the type variables and rows met so far stand for, in one definition or one function. *)
type scope = { known : Tree.described Compat.Type_table.t; arity : int; mutable variables : int }

let create env declarations =
  { env; declarations; by_path = Hashtbl.create 1; definitions = Hashtbl.create 1 }

let scope parameters =
  let known = Compat.Type_table.create 4 in
  List.iteri (fun at ty -> Compat.Type_table.replace known ty (Tree.Parameter at)) parameters;
  { known; arity = List.length parameters; variables = 0 }

let map_list describe items = Array.map describe (Array.of_list items)

let runtime_type unit : Path.t = Pdot (Pident (Ident.create_persistent unit), "t")

let scalars : (Path.t * Tree.described) list =
  Predef.
    [
      (path_unit, Unit);
      (path_bool, Bool);
      (path_int, Int);
      (path_char, Char);
      (path_float, Float);
      (path_string, String);
      (path_bytes, Bytes);
      (path_int32, Int32);
      (path_int64, Int64);
      (path_nativeint, Nativeint);
      (runtime_type "Rnat", Natural);
    ]

(* Abbreviations can nest without end, or double in size at each step. *)
let deepest = 12

(* As a user writes it: [Buffer.t] for [Stdlib__Buffer.t]. *)
let name_of path =
  let without name prefix =
    if String.starts_with ~prefix name then
      String.sub name (String.length prefix) (String.length name - String.length prefix)
    else name
  in
  List.fold_left without (Path.name path) [ "Stdlib__"; "Stdlib." ]

let reserve t name =
  let index = Hashtbl.length t.definitions in
  Hashtbl.add t.definitions index { type_name = Utf8.repair name; alternatives = [||] };
  index

let define t index alternatives =
  Hashtbl.replace t.definitions index { (Hashtbl.find t.definitions index) with alternatives }

(* The types of each constructor's fields, if any values of those types make a value. *)
let free_constructors declaration =
  let of_labels = List.map (fun label -> label.ld_type) in
  let fields constructor =
    match constructor.cd_args with Cstr_tuple types -> types | Cstr_record all -> of_labels all
  in
  match declaration.type_kind with
  | _ when declaration.type_private = Private -> None
  | Type_record (labels, _) -> Some [ of_labels labels ]
  | Type_variant (all, _) when List.for_all (fun it -> Option.is_none it.cd_res) all ->
      Some (List.map fields all)
  | _ -> None

let rec describe t scope depth ty : Tree.described =
  let ty = Type_env.expand t.env ty in
  let part = describe t scope (depth + 1) in
  let remember (described : Tree.described) =
    Compat.Type_table.add scope.known ty described;
    described
  in
  match (Compat.Type_table.find_opt scope.known ty, Compat.desc ty) with
  | Some known, _ -> known
  | None, (Tvar _ | Tunivar _) ->
      scope.variables <- scope.variables + 1;
      remember (Variable (scope.variables - 1))
  | None, Tconstr (path, [], _) when List.mem_assoc path scalars -> List.assoc path scalars
  | None, _ when depth >= deepest -> Abstract "a deeply nested type"
  | None, Tarrow (_, parameter, result, _) ->
      let parameter = part parameter in
      Arrow (parameter, part result)
  | None, Ttuple parts -> Tuple (map_list part parts)
  | None, Tconstr (path, [ element ], _)
    when Path.same path Predef.path_array || Path.same path (runtime_type "Rarray") ->
      Array (part element)
  | None, Tconstr (path, [ result ], _) when Path.same path Predef.path_lazy_t -> Lazy (part result)
  | None, Tconstr (path, arguments, _) -> (
      match definition t path with
      | Some index -> Defined (index, map_list part arguments)
      | None -> Abstract (Utf8.repair (name_of path)))
  | None, Tvariant row ->
      let index = reserve t "a polymorphic variant" in
      let parameters = Array.init scope.arity (fun at -> Tree.Parameter at) in
      let itself = remember (Defined (index, parameters)) in
      let alternative (name, argument) : Tree.alternative =
        let has_argument = Option.is_some argument in
        {
          constructor = Declarations.tag t.declarations name ~has_argument ty;
          field_types = map_list (describe t scope (depth + 3)) (Option.to_list argument);
        }
      in
      let by_name (a, _) (b, _) = String.compare a b in
      define t index (map_list alternative (List.sort by_name (Compat.row_tags row)));
      itself
  | None, Tpackage _ -> Abstract "a first-class module"
  | None, _ -> Abstract "an object"

and definition t path =
  match (Hashtbl.find_opt t.by_path path, Type_env.find t.env path) with
  | (Some _ as known), _ -> known
  | None, None -> None
  | None, Some declaration -> (
      match (free_constructors declaration, Declarations.declaration t.declarations path) with
      | Some constructors, Some declared ->
          let index = reserve t (name_of path) and scope = scope declaration.type_params in
          Hashtbl.add t.by_path path index;
          let alternative at fields : Tree.alternative =
            let field_types = map_list (describe t scope 0) fields in
            { constructor = Declared (declared, at); field_types }
          in
          define t index (Array.mapi alternative (Array.of_list constructors));
          Some index
      | _ -> None)

let of_function t ty : Tree.function_type =
  let parameters, result = Classes.shown_arrows t.env ty in
  let describe = describe t (scope []) 0 in
  let parameter_types = map_list describe parameters in
  { parameter_types; result_type = describe result }

let of_value t signature path =
  let rec in_signature names signature =
    Type_env.add_signature t.env signature;
    let in_item item =
      match (item, names) with
      | Sig_value (ident, value, _), [ name ] when Ident.name ident = name ->
          Some (of_function t value.val_type)
      | Sig_module (ident, _, declared, _, _), name :: rest when Ident.name ident = name ->
          in_module rest declared.md_type
      | _ -> None
    in
    List.find_map in_item (List.rev signature)
  and in_module names module_type =
    match Type_env.expand_module t.env module_type with
    | Mty_signature signature -> in_signature names signature
    | Mty_functor (_, result) -> in_module names result
    | Mty_ident _ | Mty_alias _ -> None
  in
  in_signature (String.split_on_char '.' path) signature

let definitions t = Array.init (Hashtbl.length t.definitions) (Hashtbl.find t.definitions)
