#if OCAML >= 4.14
let desc = Types.get_desc
let same_node = Types.eq_type
let node_number = Types.get_id
let row_is_closed = Types.row_closed
let row_fields = Types.row_fields

let tag_argument field =
  match Types.row_field_repr field with
  | Rpresent argument -> Some argument
  | Reither (_, arguments, _) -> Some (List.nth_opt arguments 0)
  | Rabsent -> None
#else
let desc ty = (Btype.repr ty).desc
let same_node a b = Btype.repr a == Btype.repr b
let node_number ty = (Btype.repr ty).id
let row_is_closed row = (Btype.row_repr row).row_closed
let row_fields row = (Btype.row_repr row).row_fields

let tag_argument field =
  match Btype.row_field_repr field with
  | Rpresent argument -> Some argument
  | Reither (_, arguments, _, _) -> Some (List.nth_opt arguments 0)
  | Rabsent -> None
#endif

module Type_table = Hashtbl.Make (struct
  type t = Types.type_expr

  let equal = same_node
  let hash ty = node_number ty land max_int
end)

let row_tags row =
  let tag (name, field) = Option.map (fun argument -> (name, argument)) (tag_argument field) in
  List.filter_map tag (row_fields row)

type inline_record = In_variant of Path.t * string | In_extension of Path.t

let inline_record (label : Types.label_description) =
  match desc label.lbl_res with
#if OCAML >= 5.1
  | Tconstr (Pextra_ty (variant, Pcstr_ty name), _, _) -> Some (In_variant (variant, name))
  | Tconstr (Pextra_ty (extension, Pext_ty), _, _) -> Some (In_extension extension)
#else
  | Tconstr (path, _, _) -> (
      match Path.constructor_typath path with
      | Regular _ -> None
      | Cstr (variant, name) -> Some (In_variant (variant, name))
      | Ext _ | LocalExt _ -> Some (In_extension path))
#endif
  | _ -> None

#if OCAML >= 5.0
let initial_env = Env.initial
#else
let initial_env = Env.initial_safe_string
#endif

#if OCAML >= 5.2
let set_interface_loader load =
  let found (filename, cmi) : Persistent_env.Persistent_signature.t =
    { filename; cmi; visibility = Visible }
  in
  Persistent_env.Persistent_signature.load :=
    fun ~allow_hidden:_ ~unit_name -> Option.map found (load unit_name)

let load_path (infos : Cmt_format.cmt_infos) =
  infos.cmt_loadpath.visible @ infos.cmt_loadpath.hidden
#else
let set_interface_loader load =
  let found (filename, cmi) : Persistent_env.Persistent_signature.t = { filename; cmi } in
  Persistent_env.Persistent_signature.load := fun ~unit_name -> Option.map found (load unit_name)

let load_path (infos : Cmt_format.cmt_infos) = infos.cmt_loadpath
#endif

let type_structure env parsed =
#if OCAML >= 4.14
  let structure, signature, names, _, final_env = Typemod.type_structure env parsed in
#else
  let structure, signature, names, final_env = Typemod.type_structure env parsed in
#endif
  (structure, Typemod.Signature_names.simplify final_env names signature)

let check_inclusion env (source, actual) (interface, declared) =
#if OCAML >= 5.3
  ignore (Includemod.compunit env ~mark:false source actual interface declared Shape.dummy_mod)
#elif OCAML >= 4.14
  ignore
    (Includemod.compunit env ~mark:Mark_neither source actual interface declared Shape.dummy_mod)
#else
  ignore (Includemod.compunit env ~mark:Mark_neither source actual interface declared)
#endif

#if OCAML >= 5.2
let omission_keeps_order = true
#else
let omission_keeps_order = false
#endif
