open Types

type t = {
  env : Type_env.t;
  names : Names.t;
  by_path : (Path.t, int option) Hashtbl.t;
  by_row : int option Compat.Type_table.t;
  positions : (int * string, int) Hashtbl.t;
  exported : (int, Tree.declaration) Hashtbl.t;
  mutable count : int;
}

let create env names =
  {
    env;
    names;
    by_path = Hashtbl.create 32;
    by_row = Compat.Type_table.create 8;
    positions = Hashtbl.create 64;
    exported = Hashtbl.create 32;
    count = 0;
  }

let reserve t =
  t.count <- t.count + 1;
  t.count - 1

let add t declaration =
  let index = reserve t in
  Hashtbl.add t.exported index declaration;
  index

let map_list export items = Array.map export (Array.of_list items)

let positional field_type : Tree.field = { label = None; is_mutable = false; field_type }

let labelled name mutability field_type : Tree.field =
  { label = Some (Utf8.repair name); is_mutable = mutability = Asttypes.Mutable; field_type }

let fields export = function
  | Cstr_tuple types -> map_list (fun ty -> positional (export ty)) types
  | Cstr_record labels ->
      map_list (fun l -> labelled (Ident.name l.ld_id) l.ld_mutable (export l.ld_type)) labels

let extension_fields = fields (fun _ -> Opaque)

let variant name tag fields : Tree.variant = { variant_name = Utf8.repair name; tag; fields }

(* Abbreviations can nest without end, or double in size at each step. *)
let deepest_field = 8

(* [special] recognises the types that stand for a parameter or for a row. *)
let rec field_type t special depth ty : Tree.field_type =
  let ty = Type_env.expand t.env ty in
  let parts = map_list (field_type t special (depth + 1)) in
  match (special ty, Compat.desc ty) with
  | Some recognised, _ -> recognised
  | None, _ when depth >= deepest_field -> Opaque
  | None, Ttuple types -> Product (parts types)
  | None, Tconstr (path, arguments, _) -> (
      match declaration t path with Some index -> Data (index, parts arguments) | None -> Opaque)
  | None, _ -> Opaque

and under_parameters t parameters =
  let positions = Compat.Type_table.create 1 in
  let parameter at : Tree.field_type = Parameter at in
  List.iteri (fun at ty -> Compat.Type_table.replace positions ty (parameter at)) parameters;
  field_type t (Compat.Type_table.find_opt positions) 0

and variants t index parameters constructors =
  let constants = ref (-1) and blocks = ref (-1) in
  let export position constructor =
    let name = Ident.name constructor.cd_id in
    Hashtbl.add t.positions (index, name) position;
    let parameters =
      match Option.map Compat.desc constructor.cd_res with
      | Some (Tconstr (_, arguments, _)) -> arguments
      | _ -> parameters
    in
    let fields = fields (under_parameters t parameters) constructor.cd_args in
    let counter = if Array.length fields = 0 then constants else blocks in
    incr counter;
    variant name !counter fields
  in
  Array.mapi export (Array.of_list constructors)

and declaration t path =
  let define (export : int -> Tree.declaration) =
    let index = reserve t in
    Hashtbl.add t.by_path path (Some index);
    let exported = export index in
    Hashtbl.add t.exported index exported;
    Some index
  in
  match Hashtbl.find_opt t.by_path path with
  | Some known -> known
  | None -> (
      match Type_env.find t.env path with
      | Some ({ type_kind = Type_variant (constructors, _); type_params; _ } as found) ->
          define (fun index ->
              let variants = variants t index type_params constructors in
              let unboxed = Type_env.is_unboxed found in
              { form = Variant (Array.length variants); variants; unboxed })
      | Some ({ type_kind = Type_record (labels, _); type_params; _ } as found) ->
          define (fun _ ->
              let fields = fields (under_parameters t type_params) (Cstr_record labels) in
              let variants = [| variant (Path.last path) 0 fields |] in
              { form = Record; variants; unboxed = Type_env.is_unboxed found })
      | _ -> None)

let head_path ty = match Compat.desc ty with Tconstr (path, _, _) -> Some path | _ -> None

(* A re-exported type is replaced by its original, where that can be found. *)
let declaration_of t ty =
  let of_head ty = Option.bind (head_path ty) (declaration t) in
  match of_head (Type_env.expand t.env ty) with Some _ as found -> found | None -> of_head ty

let declared t index name =
  Option.bind index (fun index ->
      Option.map (fun at -> Tree.Declared (index, at)) (Hashtbl.find_opt t.positions (index, name)))

(* Stands in for a declaration whose interface is missing. *)
let undeclared t form only =
  Tree.Declared (add t { form; variants = [| only |]; unboxed = false }, 0)

let constant t description : Tree.constant option =
  let is_at path =
    Option.fold ~none:false ~some:(Path.same path)
      (head_path (Type_env.expand t.env description.cstr_res))
  in
  match description.cstr_name with
  | "()" when is_at Predef.path_unit -> Some Unit
  | ("true" | "false") as name when is_at Predef.path_bool -> Some (Bool (name = "true"))
  | _ -> None

let constructor t description : Tree.constructor =
  let opaque_fields () =
    match description.cstr_inlined with
    | Some { type_kind = Type_record (labels, _); _ } -> extension_fields (Cstr_record labels)
    | _ -> extension_fields (Cstr_tuple description.cstr_args)
  in
  let with_tag tag =
    match declared t (declaration_of t description.cstr_res) description.cstr_name with
    | Some found -> found
    | None ->
        undeclared t
          (Variant (description.cstr_consts + description.cstr_nonconsts))
          (variant description.cstr_name tag (opaque_fields ()))
  in
  match description.cstr_tag with
  | Cstr_extension (path, _) -> Extension (Names.use_module t.names path, opaque_fields ())
  | Cstr_constant tag | Cstr_block tag -> with_tag tag
  | Cstr_unboxed -> with_tag 0

let record t label : Tree.constructor =
  let opaque_fields () = Array.map (fun l -> labelled l.lbl_name l.lbl_mut Opaque) label.lbl_all in
  match Compat.inline_record label with
  | Some (In_extension path) -> Extension (Names.use_module t.names path, opaque_fields ())
  | Some (In_variant (path, name)) -> (
      let arity = Option.fold ~none:0 ~some:(fun d -> d.type_arity) (Type_env.find t.env path) in
      let arguments = List.init arity (fun _ -> Btype.newgenvar ()) in
      let ty = Btype.newgenty (Tconstr (path, arguments, ref Mnil)) in
      match declared t (declaration_of t ty) name with
      | Some found -> found
      | None ->
          (* How many constructors the type has is not known, so claim more than this one. *)
          let tag = match label.lbl_repres with Record_inlined tag -> tag | _ -> 0 in
          undeclared t (Variant (tag + 2)) (variant name tag (opaque_fields ())))
  | None -> (
      match declaration_of t label.lbl_res with
      | Some index -> Declared (index, 0)
      | None ->
          let name = Option.fold ~none:"record" ~some:Path.last (head_path label.lbl_res) in
          undeclared t Record (variant name 0 (opaque_fields ())))

let sorted_tags row = List.sort (fun (a, _) (b, _) -> String.compare a b) (Compat.row_tags row)

(* The declaration of a polymorphic variant type that occurs in its own arguments. An unrolled
   copy of the type is known by having the same tags. *)
let recursive_row t row =
  let tags = sorted_tags row in
  let index = reserve t and recursive = ref false in
  let itself ty : Tree.field_type option =
    match Compat.desc ty with
    | Tvariant other when List.map fst (sorted_tags other) = List.map fst tags ->
        recursive := true;
        Some (Data (index, [||]))
    | _ -> None
  in
  let export (name, argument) =
    let arguments = Cstr_tuple (Option.to_list argument) in
    variant name (Btype.hash_variant name) (fields (field_type t itself 0) arguments)
  in
  let variants = map_list export tags in
  let variants = if !recursive then variants else [||] in
  Hashtbl.add t.exported index { form = Row; variants; unboxed = false };
  if !recursive then Some index else None

let tag t name ~has_argument ty : Tree.constructor =
  let ty = Type_env.expand t.env ty in
  let row =
    match (Compat.Type_table.find_opt t.by_row ty, Compat.desc ty) with
    | Some known, _ -> known
    | None, Tvariant row ->
        let found = recursive_row t row in
        Compat.Type_table.add t.by_row ty found;
        found
    | None, _ -> None
  in
  Tag { name = Utf8.repair name; hash = Btype.hash_variant name; has_argument; row }

let all t = Array.init t.count (Hashtbl.find t.exported)
