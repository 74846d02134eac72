open Types

type t = {
  mutable env : Env.t;
  declarations : (Path.t, type_declaration option) Hashtbl.t;
  modules : (Path.t, Path.t) Hashtbl.t;
}

let create () =
  { env = Compat.initial_env; declarations = Hashtbl.create 64; modules = Hashtbl.create 16 }

let add_signature t =
  List.iter (function
    | (Sig_type _ | Sig_module _ | Sig_modtype _) as item ->
        t.env <- Env.add_signature [ item ] t.env
    | Sig_value _ | Sig_typext _ | Sig_class _ | Sig_class_type _ -> ())

let add_module t ident module_type = t.env <- Env.add_module ident Mp_present module_type t.env

(* A type whose interface is missing or unreadable is as good as abstract. The
   compiler signals that in many ways, assertions among them. *)
let attempt ~otherwise compute =
  try compute () with
  | (Out_of_memory | Stack_overflow) as fatal -> raise fatal
  | _ -> otherwise

let find t path =
  Memo.find t.declarations path (fun () ->
      attempt ~otherwise:None (fun () -> Some (Env.find_type path t.env)))

let rec expand t ty =
  match Compat.desc ty with
  | Tpoly (body, _) -> expand t body
  | Tconstr (path, arguments, _) -> (
      match (find t path, arguments) with
      | Some { type_manifest = Some manifest; _ }, [] -> expand t manifest
      | Some { type_manifest = Some _; _ }, _ :: _ ->
          attempt ~otherwise:ty (fun () -> Ctype.expand_head_opt t.env ty)
      | _ -> ty)
  | _ -> ty

let expand_module t module_type =
  attempt ~otherwise:module_type (fun () -> Env.scrape_alias t.env module_type)

let equal t a b = attempt ~otherwise:false (fun () -> Ctype.is_equal t.env false [ a ] [ b ])

let normalize_module t path =
  Memo.find t.modules path (fun () ->
      attempt ~otherwise:path (fun () -> Env.normalize_module_path None t.env path))

let field_types declaration =
  let of_labels = List.map (fun label -> label.ld_type) in
  let of_constructor constructor =
    match constructor.cd_args with
    | Cstr_tuple types -> types
    | Cstr_record labels -> of_labels labels
  in
  match declaration.type_kind with
  | Type_record (labels, _) -> of_labels labels
  | Type_variant (constructors, _) -> List.concat_map of_constructor constructors
  | _ -> []

let is_unboxed declaration =
  match declaration.type_kind with
  | Type_record (_, Record_unboxed _) | Type_variant (_, Variant_unboxed) -> true
  | _ -> false
