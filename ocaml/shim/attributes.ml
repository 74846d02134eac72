open Parsetree

type t = {
  span : Location.t -> Tree.span;
  found : (int, Tree.attribute) Hashtbl.t;
  positions : (string * Location.t, int) Hashtbl.t;
}

let create span = { span; found = Hashtbl.create 8; positions = Hashtbl.create 8 }

(* Whether one letter added, dropped or changed, or two neighbours swapped, makes [a] into [b]. *)
let is_one_slip_from a b =
  let length = String.length in
  let rec common at =
    if at < length a && at < length b && a.[at] = b.[at] then common (at + 1) else at
  in
  let at = common 0 in
  let rest text skip =
    if at + skip > length text then None
    else Some (String.sub text (at + skip) (length text - at - skip))
  in
  let agree in_a in_b = rest a in_a <> None && rest a in_a = rest b in_b in
  agree 1 0 || agree 0 1 || agree 1 1 || (agree 2 2 && a.[at] = b.[at + 1] && a.[at + 1] = b.[at])

(* [yaml] is a ppx's own namespace. *)
let is_ours name =
  let name = String.lowercase_ascii name in
  String.starts_with ~prefix:"raml" name
  ||
  match String.split_on_char '.' name with
  | [ "ocaml"; "raml"; _ ] | [ "ocaml"; ("bound" | "assume") ] -> true
  | [ ("yaml" | "ocaml"); _ ] -> false
  | [ space; _ ] -> is_one_slip_from space "raml"
  | _ -> false

let payload t attribute : Tree.payload =
  match attribute.attr_payload with
  | PStr [] -> Empty
  | PStr [ { pstr_desc = Pstr_eval (expression, _); pstr_loc } ] -> (
      match Compat_tree.string_literal expression with
      | Some (text, location) -> Text (Utf8.repair text, t.span location)
      | None -> Malformed (t.span pstr_loc))
  | PStr (first :: _) -> Malformed (t.span first.pstr_loc)
  | PSig _ | PTyp _ | PPat _ -> Malformed (t.span attribute.attr_loc)

let key attribute = (attribute.attr_name.txt, attribute.attr_loc)

let add t attribute target =
  let position = Hashtbl.length t.found in
  Hashtbl.add t.positions (key attribute) position;
  Hashtbl.add t.found position
    {
      attribute_name = Utf8.repair attribute.attr_name.txt;
      payload = payload t attribute;
      attribute_span = t.span attribute.attr_loc;
      target;
      assumed_type = None;
    };
  position

let ours attributes = List.filter (fun attribute -> is_ours attribute.attr_name.txt) attributes

(* A ppx can copy an attribute, with its location, to a second target. *)
let attach t attributes target =
  let attach_one attribute =
    let known = Hashtbl.find_opt t.positions (key attribute) in
    match Option.map (fun position -> (position, Hashtbl.find t.found position)) known with
    | Some (position, ({ target = Misplaced; _ } as found)) ->
        Hashtbl.replace t.found position { found with target = target () };
        position
    | Some _ | None -> add t attribute (target ())
  in
  Array.of_list (List.map attach_one (ours attributes))

let describe t positions function_type =
  let describe_one position =
    let found = Hashtbl.find t.found position in
    if found.attribute_name = "raml.assume" then
      Hashtbl.replace t.found position { found with assumed_type = function_type () }
  in
  Array.iter describe_one positions

let attach_to_val t prefix description =
  let path = Utf8.repair (prefix ^ description.pval_name.txt) in
  ignore (attach t description.pval_attributes (fun () -> Val path))

let inside prefix (name : string option Location.loc) =
  prefix ^ Option.value name.txt ~default:"_" ^ "."

(* The [val]s that describe the unit's own values. Those of a named module type, or of a functor's
   parameter, describe none. *)
let rec vals_of_signature t prefix =
  let declared { pmd_name; pmd_type; _ } =
    vals_of_module_type t (inside prefix pmd_name) pmd_type
  in
  List.iter (fun item ->
      match item.psig_desc with
      | Psig_value description -> attach_to_val t prefix description
      | Psig_module declaration -> declared declaration
      | Psig_recmodule declarations -> List.iter declared declarations
      | Psig_include { pincl_mod; _ } -> vals_of_module_type t prefix pincl_mod
      | _ -> ())

and vals_of_module_type t prefix module_type =
  match module_type.pmty_desc with
  | Pmty_signature signature -> vals_of_signature t prefix signature
  | Pmty_functor (_, inner) | Pmty_with (inner, _) -> vals_of_module_type t prefix inner
  | _ -> ()

let rec vals_of_structure t prefix =
  let bound { pmb_name; pmb_expr; _ } = vals_of_module t (inside prefix pmb_name) pmb_expr in
  List.iter (fun item ->
      match item.pstr_desc with
      | Pstr_module binding -> bound binding
      | Pstr_recmodule bindings -> List.iter bound bindings
      | Pstr_include { pincl_mod; _ } -> vals_of_module t prefix pincl_mod
      | _ -> ())

and vals_of_module t prefix definition =
  match definition.pmod_desc with
  | Pmod_structure structure -> vals_of_structure t prefix structure
  | Pmod_functor (_, inner) -> vals_of_module t prefix inner
  | Pmod_constraint (inner, module_type) ->
      vals_of_module_type t prefix module_type;
      vals_of_module t prefix inner
  | _ -> ()

let sweeper t =
  let attribute _ attribute =
    if is_ours attribute.attr_name.txt && not (Hashtbl.mem t.positions (key attribute)) then
      ignore (add t attribute Misplaced)
  in
  { Ast_iterator.default_iterator with attribute }

let sweep_structure t structure =
  let sweeper = sweeper t in
  sweeper.structure sweeper structure;
  vals_of_structure t "" structure

let sweep_signature t signature =
  let sweeper = sweeper t in
  sweeper.signature sweeper signature;
  vals_of_signature t "" signature

let hides = List.exists (fun attribute -> attribute.attr_name.txt = "merlin.hide")

let asks_to_inline =
  let is_always = function
    | PStr [] -> true
    | PStr [ { pstr_desc = Pstr_eval ({ pexp_desc = Pexp_ident name; _ }, _); _ } ] ->
        name.txt = Lident "always"
    | _ -> false
  in
  List.exists (fun { attr_name; attr_payload; _ } ->
      List.mem attr_name.txt [ "inline"; "ocaml.inline" ] && is_always attr_payload)

let all t = Array.init (Hashtbl.length t.found) (Hashtbl.find t.found)
